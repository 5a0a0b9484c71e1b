# frozen_string_literal: true

module Pienza
  module SDO
    class Property
      # `item` is the contract's type of one value, or of one item of a list.
      attr_reader :name, :item

      def initialize(name, declared, types, required: false)
        whole = Model.without_null(declared, types)
        @name = name
        @types = types
        @required = required
        @many = whole["kind"] == "array"
        @item = @many ? Model.without_null(whole["item"], types) : whole
        @takes_nil = Model.takes_nil?(declared, types)
        @takes_nil_items = @many ? Model.takes_nil?(whole["item"], types) : @takes_nil
        @takes_anything = @item["kind"] == "any" || @item["kind"] == "union"
      end

      def many? = @many
      def required? = @required
      def takes_nil? = @takes_nil
      def takes_nil_items? = @takes_nil_items
      def takes_anything? = @takes_anything
      def takes_list? = @many || @takes_anything

      # The type of the DataObjects that it holds. Nil if it holds simple values, or anything.
      def type = @type ||= Type.of(@item, @types)
      def inspect = "#<Pienza::SDO::Property #{name}>"
    end

    class Type
      @made = {}.compare_by_identity

      class << self
        def of(model, types)
          record = Model.without_null(model, types)
          return unless record["kind"] == "record"

          @made[record] ||= new(record, types, types.keys.find { types[_1].equal?(record) })
        end

        # An earlier table hides a later one's type of the same name.
        def find(key)
          Views.type_tables.each do |types|
            found = types.key?(key) && of(types[key], types)
            return found if found
          end
          nil
        end

        def named(name) = (@named ||= {})[name] ||= find(name) || by_local_name(name)

        private

        def by_local_name(name)
          known = Views.type_tables.flat_map(&:keys).uniq.select { find(_1) }
          matches = known.select { _1.rpartition("}").last == name }
          return find(matches.first) if matches.size == 1

          Kernel.raise KeyError, %("#{name}" could be #{matches.join(" or ")}. Name one in full.) if matches.any?
          choice = ", or choose one of: #{known.first(20).join(", ")}" if known.any?
          Kernel.raise KeyError, %(There is no type "#{name}". Name its schema in <import.sdo location="...">#{choice}.)
        end
      end

      # `key` is its name among the contract's types, if it has one.
      attr_reader :name, :namespace, :properties, :key

      def initialize(record, types, key)
        namespace, _, name = key.to_s.delete_prefix("{").rpartition("}")
        @namespace, @name = record["xmlType"]&.values_at("namespace", "name") || [namespace, name]
        @record = record
        @types = types
        @key = key
        @properties = record["fields"].map { Property.new(_1["name"], _1["type"], types, required: !_1["isOptional"]) }.freeze
        @by_name = @properties.to_h { [_1.name, _1] }
        @rest = Property.new("", record["rest"] || Model::ANY, types)
      end

      def open? = @record["rest"] ? true : false
      def declares?(name) = @by_name.key?(name)
      def property(name) = @by_name.fetch(name, @rest)
      def inspect = "#<Pienza::SDO::Type #{name}>"

      # Goes by name, since a contract and an imported schema each have their own copy of a type.
      def fits?(other)
        return other.properties.empty? if equal?(OPEN)
        return true if name.empty? || other.name.empty?
        return true if name == other.name && (namespace == other.namespace || namespace.empty? || other.namespace.empty?)

        base = @types[@record["base"]]
        base ? Type.of(base, @types)&.fits?(other) : false
      end

      # The type of an object that has none.
      OPEN = new({ "kind" => "record", "fields" => [], "rest" => Model::ANY }, {}, nil)
    end
  end
end
