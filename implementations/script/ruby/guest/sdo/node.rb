# frozen_string_literal: true

module Pienza
  module SDO
    # What a script holds in place of a Node, or of one of its lists.
    module Face
      def self.unwrap(value) = Face === value ? value.__content : value
      def self.show(value) = Node === value ? value.face : value

      def to_json(...) = Plain.spelled(Plain.of(self)).to_json(...)

      # The wire then names it in its refusal, and is spared the whole graph.
      def marshal_dump = Kernel.raise(TypeError, "Marshal a DataObject's to_h instead.")
    end

    # One object of a graph. It keeps the rule that an object has at most one container, and is never its own.
    class Node
      # Each value is a simple one, a Node, or an Array of those.
      attr_accessor :values, :container, :held_as
      attr_reader :type
      attr_writer :face, :summary

      # As in XPath, a single value is its own first item.
      def self.items_of(value) = Array === value ? value : [value]

      def self.release(value) = items_of(value).each { _1.container = _1.held_as = nil if Node === _1 }

      def initialize(type)
        @type = type
        @values = {}
      end

      def face = @face ||= DataObject.new(self)
      def summary = @summary ||= ChangeSummary.new(self)
      def logging? = @summary&.logging?
      def children = @values.values.flat_map { Node.items_of(_1).grep(Node) }
      def has?(name) = @values.key?(name) || @type.declares?(name)
      def within?(other) = lineage.any? { _1.equal?(other) }

      # Itself, then each container outwards.
      def lineage
        nodes = [self]
        nodes << nodes.last.container while nodes.last.container
        nodes
      end

      # Itself and all that it contains.
      def graph
        nodes = [self]
        Walk.each(nodes) { |node, _| nodes.concat(node.children) }
        nodes
      end

      def property(name)
        return @type.property(name) if @type.open? || has?(name)

        known = @type.properties.map(&:name).join(", ")
        Kernel.raise KeyError, %(#{@type.name.empty? ? "The type" : @type.name} has no property "#{name}". It has: #{known}.)
      end

      # A list is empty while it is unset.
      def list(name)
        value = @values[name]
        return value if Array === value
        return [] if NilClass === value && property(name).takes_list?

        Kernel.raise TypeError, %("#{name}" holds one value, not a list.)
      end

      def set(name, given)
        change = Change.new(self)
        value = change.value(self, name, given)
        unset(name)
        change.move
        hold(name, value)
      end

      def unset(name)
        property(name)
        Node.release(@values.delete(name))
      end

      # Replaces `count` items from `index` with `given`. An item that the list already holds moves.
      def splice(name, index, count, given)
        items = list(name)
        change = Change.new(self)
        added = given.map { change.item(self, name, _1) }
        Node.release(items.slice!(index, count))
        index -= change.moving_among(items, index)
        change.move
        items[index, 0] = hold(name, added)
        @values[name] = items
      end

      def hold(name, value)
        Node.items_of(value).each { _1.place(self, name) if Node === _1 }
        @values[name] = value
      end

      def place(container, name)
        @container = container
        @held_as = name
      end

      def detach
        return unless @container

        siblings = @container.values[@held_as]
        Array === siblings ? siblings.delete_at(siblings.index { equal?(_1) }) : @container.values.delete(@held_as)
        place(nil, nil)
      end

      def copy
        twin = Node.new(@type)
        Walk.pairs(@values) do |name, value|
          items = Walk.map(Node.items_of(value)) { |item, _| Node === item ? item.copy : Plain.kept(item) }
          twin.hold(name, Array === value ? items : items.first)
        end
        twin
      end
    end
  end
end
