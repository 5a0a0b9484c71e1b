# frozen_string_literal: true

module Pienza
  module SDO
    # `create(values)` makes an open object. Before the values may come a Type, a type's name, or its namespace and name.
    def self.create(*args)
      named = args.take_while { Type === _1 || Walk.name?(_1) }
      fields = named.size < args.size ? Plain.fields_of(args.last) : {}
      unless fields && args.size <= named.size + 1 && named.size <= (named.any?(Type) ? 1 : 2)
        Kernel.raise TypeError, %(Give create a type, a Hash of first values, or both: create("Order", id: "007").)
      end

      *namespace, name = named
      key = namespace.join.empty? ? name.to_s : "{#{namespace.first}}#{name}"
      node = Node.new(Type === name ? name : name ? Type.named(key) : Type::OPEN)
      fields.each { |property, value| node.set(property, value) }
      node.face
    end

    # A tree of properties, typed or open. Each method that takes a path also takes a property's name.
    class DataObject
      include Face

      def initialize(node)
        Kernel.raise TypeError, "Make a DataObject with Pienza::SDO.create." unless Node === node
        @node = node
      end

      def __content = @node
      def type = @node.type
      def keys = @node.values.keys
      def container = @node.container&.face
      def containment_property = @node.held_as
      def root = @node.lineage.last.face

      # That of the nearest container that is logging; otherwise that of this object and its contents.
      def change_summary = (@node.lineage.find(&:logging?) || @node).summary

      # A simple value, a DataObject or a DataList. Nil if there is nothing at the path.
      def get(path)
        return unless (place = Path.follow(@node, path))

        node, name, index = *place
        value = place.value
        return Face.show(value) if !name || index

        property = node.property(name)
        is_list = Array === value ? property.takes_list? : property.many? && !place.exists?
        is_list ? DataList.new(node, name) : Face.show(value)
      end
      alias [] get

      # Converts the value to the property's type. A Hash becomes a DataObject; a DataObject moves here.
      def set(path, value)
        node, name, index = *property_at(path)
        Kernel.raise IndexError, %("#{path}" leads to no item.) if index&.negative?
        index ? DataList.new(node, name)[index] = value : node.set(name, value)
        self
      end
      alias []= set

      def set?(path)
        place = Path.follow(@node, path)
        place&.exists? ? [] != place.value : false
      end

      def unset(path)
        return self unless Path.follow(@node, path)&.exists?

        node, name, index = *property_at(path)
        index ? node.splice(name, index, 1, []) : node.unset(name)
        self
      end

      def dig(path, *rest) = rest.empty? ? get(path) : get(path)&.dig(*rest)

      def get_string(path) = get_as(path, "string")
      def get_boolean(path) = get_as(path, "boolean")
      def get_int(path) = get_as(path, "bigint")
      def get_double(path) = get_as(path, "double")
      def get_decimal(path) = get_as(path, "decimal")
      def get_date(path) = get_as(path, "date")
      def get_bytes(path) = get_as(path, "bytes")

      def get_data_object(path)
        value = get(path)
        return value if NilClass === value || DataObject === value

        Kernel.raise TypeError, %("#{path}" is #{Conversions.describe(value)}, not a DataObject.)
      end

      def get_list(path)
        node, name, index = *property_at(path)
        Kernel.raise TypeError, %("#{path}" is one item, not a list.) if index
        node.list(name)
        DataList.new(node, name)
      end

      # Makes an object of the property's type, and sets the property to it or adds it to the list.
      def create_data_object(path)
        node, name, index = *property_at(path)
        property = node.property(name)
        created = Node.new(property.type || Type::OPEN).face
        is_added = !index && (property.many? || Array === node.values[name])
        is_added ? DataList.new(node, name) << created : set(path, created)
        created
      end

      # Takes it out of its container.
      def detach
        @node.detach
        self
      end

      # Detaches it, and empties it and all that it contains.
      def delete
        @node.detach
        @node.graph.each do |node|
          node.place(nil, nil)
          node.values.clear
        end
        self
      end

      # A deep copy, with no container.
      def copy = @node.copy.face
      alias dup copy
      alias clone copy

      # A deep copy as plain data.
      def to_h(&) = Plain.of(@node).to_h(&)

      def deconstruct_keys(_) = (type.properties.select(&:many?).map(&:name) | keys).to_h { [_1.to_sym, get(_1)] }
      def inspect = "#<#{type.name.empty? ? "DataObject" : type.name} #{to_h.inspect}>"
      alias to_s inspect

      private

      def get_as(path, kind)
        value = get(path)
        Conversions.convert(value, kind, path) unless NilClass === value
      end

      def property_at(path)
        place = Path.follow(@node, path)
        return place if place&.name

        Kernel.raise KeyError, %("#{path}" leads to no property. Create each object on the way first.)
      end
    end
  end
end
