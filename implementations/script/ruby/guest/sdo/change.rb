# frozen_string_literal: true

module Pienza
  module SDO
    # Checks and converts what is put into `target`. No existing object changes until `move`, so a refusal loses nothing.
    class Change
      def initialize(target)
        @target = target
        @moves = {}.compare_by_identity
      end

      def value(owner, name, wrapped)
        property = owner.property(name)
        given = Face.unwrap(wrapped)
        return if NilClass === given && property.takes_nil?
        return Walk.map(given) { |one, _| item(owner, name, one) } if Array === given && property.takes_list?

        refuse(name, "is a list, and cannot be #{Conversions.describe(given)}") if property.many?
        item(owner, name, given)
      end

      def item(owner, name, wrapped)
        property = owner.property(name)
        given = Face.unwrap(wrapped)
        return (refuse(name, "cannot be nil. Unset it instead") unless property.takes_nil_items?) if NilClass === given

        type = property.type
        if type || property.takes_anything?
          return take(given, owner, name, type) if Node === given

          fields = Plain.fields_of(given)
          return build(fields, type || Type::OPEN) if fields
        end
        refuse(name, "takes an object, and cannot be #{Conversions.describe(given)}") if type
        Plain.kept(Conversions.conform(given, property.item, name))
      end

      # How many of the first `count` items are about to leave their places.
      def moving_among(items, count)
        return 0 if @moves.none? { |node, _| node.container.equal?(@target) }

        items.first(count).count { @moves.key?(_1) }
      end

      def move
        @moves.each do |node, (owner, name)|
          node.detach
          node.place(owner, name)
        end
      end

      private

      def refuse(name, why) = Kernel.raise(TypeError, %("#{name}" #{why}.))

      def take(node, owner, name, type)
        if type && !node.type.fits?(type)
          refuse(name, "takes the type #{type.name.empty? ? "that it declares" : type.name}. Make one with create_data_object")
        end
        refuse(name, "cannot hold an object that contains it") if @target.within?(node)
        refuse(name, "cannot hold one object twice. Use a copy") if @moves.key?(node)
        @moves[node] = [owner, name]
        node
      end

      def build(fields, type)
        node = Node.new(type)
        Walk.pairs(fields) do |name, field|
          held = node.values[name] = value(node, name, field)
          Node.items_of(held).each { _1.place(node, name) if Node === _1 && !@moves.key?(_1) }
        end
        node
      end
    end
  end
end
