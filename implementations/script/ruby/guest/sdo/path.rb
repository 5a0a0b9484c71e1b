# frozen_string_literal: true

module Pienza
  module SDO
    # Where a path ends: at an object, at one of its properties, or at one item of that.
    # `index` counts from zero, and is below zero or past the end if there is no such item.
    Place = Struct.new(:node, :name, :index) do
      def exists?
        return true unless name

        node.property(name)
        node.values.key?(name) && (!index || index.between?(0, Node.items_of(node.values[name]).size - 1))
      end

      def value
        return node unless name
        return unless exists?

        index ? Node.items_of(node.values[name])[index] : node.values[name]
      end
    end

    module Path
      STEP = %r{\G@?([^/\[\]]+)(?:\[\s*(?:(\d+)|@?([^=\]\s]+)\s*=\s*('[^']*'|"[^"]*"|[^\]\s'"]+))\s*\])?(?:/(?!\z)|\z)}
      INDEXED = /\A(.+)\.(\d+)\z/m

      class << self
        # Nil if an object on the way is missing. A property's own name is always a path to it.
        def follow(start, path)
          path = path.name if Symbol === path
          return Place.new(start, path) if String === path && start.has?(path)

          malformed(path) unless String === path && !path.empty?
          at = path.start_with?("/") ? 1 : 0
          place = Place.new(at == 1 ? start.lineage.last : start)
          while at < path.size
            match = STEP.match(path, at) || malformed(path)
            owner = place&.value
            Kernel.raise TypeError, %("#{path}" passes through a list. Choose an item, as in #{place.name}[1].) if Array === owner
            at = match.end(0)
            place = Node === owner ? step(owner, *match.captures, path) : nil
          end
          place
        end

        private

        def malformed(path)
          shown = String === path ? %("#{path}") : Conversions.describe(path)
          Kernel.raise ArgumentError, %(#{shown} is not a path. Write a/b, items[1], items.0, items[sku='x'] or "..".)
        end

        def step(node, name, position, key, literal, path)
          return Place.new(node, name, position.to_i - 1) if position
          return Place.new(node, name, search(Place.new(node, name).value, key, matcher(literal, path))) if key
          return node.container && Place.new(node.container) if name == ".."
          return Place.new(node) if name == "."

          indexed = !node.has?(name) && INDEXED.match(name)
          indexed ? Place.new(node, indexed[1], indexed[2].to_i) : Place.new(node, name)
        end

        def search(items, key, matches)
          Node.items_of(items).index { Node === _1 && matches.call(Place.new(_1, key).value) } || -1
        end

        def matcher(literal, path)
          text = literal.start_with?("'", '"') ? literal[1..-2] : literal[/\A(true|false)\z/]
          return ->(value) { Conversions.text(value) == text } if text

          # Whole numbers are compared exactly, since a long can differ from its neighbour by less than a Float shows.
          wanted = number(literal) || malformed(path)
          ->(value) { number(value) == wanted }
        end

        def number(value) = Conversions.integer(value) || Conversions.double(value)
      end
    end
  end
end
