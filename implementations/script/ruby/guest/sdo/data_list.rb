# frozen_string_literal: true

module Pienza
  module SDO
    # A many-valued property. It is live: a change to the list is a change to the object. Indexes are as an Array's.
    class DataList
      include Enumerable
      include Face

      def initialize(node, name)
        @node = node
        @name = name
      end

      def __content = @node.list(@name)
      def size = __content.size
      alias length size
      def empty? = __content.empty?
      def last(...) = to_a.last(...)
      def to_a = __content.map { Face.show(_1) }
      alias to_ary to_a
      alias deconstruct to_a
      def [](*where) = where.size == 1 && Integer === where.first ? Face.show(__content[where.first]) : to_a[*where]
      def dig(index, *rest) = rest.empty? ? self[index] : self[index]&.dig(*rest)
      def ==(other) = (DataList === other || Array === other) && to_a == other.to_a
      def inspect = to_a.inspect
      alias to_s inspect

      # Goes over the items as they were, so the block may remove them.
      def each
        return to_a.each unless defined?(yield)

        Walk.each(to_a) { |item, _| yield item }
        self
      end

      def []=(index, item)
        @node.splice(@name, position(index, size), 1, [item])
      end

      def insert(index, *items)
        @node.splice(@name, position(index, size + 1), 0, items)
        self
      end

      def push(*items) = insert(size, *items)
      def <<(item) = insert(size, item)
      def concat(items) = insert(size, *items)

      def delete_at(index)
        item = self[position(index, size)]
        @node.splice(@name, position(index, size), 1, [])
        item
      end

      def delete(item) = (item if reject! { _1 == item })
      def delete_if(&) = reject!(&) || self

      def reject!(&)
        kept = to_a.reject(&)
        replace(kept) if kept.size < size
      end

      def replace(items)
        @node.set(@name, items.to_a)
        self
      end

      def clear = replace([])

      private

      def position(index, places)
        return index % places if Integer === index && index.between?(-places, places - 1)

        Kernel.raise IndexError, %("#{@name}" has no such item: it holds #{size}.)
      end
    end
  end
end
