# frozen_string_literal: true

module Pienza
  module SDO
    # Between Nodes and plain data.
    module Plain
      class << self
        # By String name. Nil for a value that is no record.
        def fields_of(value)
          value = Walk.members(value) if Struct === value || Data === value
          return unless Walk.record?(value)

          fields = value.transform_keys(&:to_s)
          return fields if fields.size == value.size

          Kernel.raise TypeError, %(A Hash names one property twice. Do not mix :a with "a".)
        end

        # Takes the data as it is: the wire has checked it against the contract.
        def load(record, type)
          node = Node.new(type)
          Walk.pairs(record) do |name, given|
            property = type.property(name)
            is_list = Array === given && property.takes_list?
            node.hold(name, is_list ? Walk.map(given) { |item, _| loaded(item, property) } : loaded(given, property))
          end
          node
        end

        # A simple value as an object holds it. A change made to a String in place could not be undone.
        def kept(value) = String === value ? String.new(value).freeze : of(value)

        # A copy in which DataObjects, wherever they are, have become Hashes. Cycles are kept, for the wire to refuse.
        def of(wrapped, copies = nil)
          case value = Face.unwrap(wrapped)
          when String then String.new(value)
          when nil, true, false, Numeric, Symbol, Time then value
          else
            copies ||= {}.compare_by_identity
            copies[value] || container(value, copies)
          end
        end

        # With each decimal as its digits, which JSON would write as 0.25e1.
        def spelled(value)
          case value
          when Array then Walk.map(value) { |item, _| spelled(item) }
          when Hash then value.keys.zip(spelled(value.values)).to_h
          else Values.digits_of(value) || value
          end
        end

        private

        def loaded(item, property)
          return item.freeze if String === item
          return item unless Walk.record?(item) && property.item["kind"] != "map"

          load(item, property.type || Type::OPEN)
        end

        def container(value, copies)
          case value
          when Node then entries(properties(value), copies[value] = {}, copies)
          when Array then Walk.map(value, copies[value] = []) { |item, _| of(item, copies) }
          when Hash then entries(value, copies[value] = table_for(value.keys, {}), copies)
          when Struct, Data then entries(Walk.members(value), copies[value] = {}, copies)
          when Set
            items = value.to_a
            (copies[value] = table_for(items, Set.new)).merge(Walk.map(items) { |item, _| of(item, copies) })
          else value
          end
        end

        # Two DataObjects stay two keys, though their plain forms be equal.
        def table_for(keys, table) = keys.any?(Face) ? table.compare_by_identity : table

        def entries(hash, copy, copies)
          Walk.pairs(hash) { |key, item| copy[String === key ? key : of(key, copies)] = of(item, copies) }
          copy
        end

        # In the type's order. A list that must be there is, though it was never set.
        def properties(node)
          ordered = {}
          node.type.properties.each do |property|
            ordered[property.name] = [] if node.values.key?(property.name) || (property.many? && property.required?)
          end
          ordered.update(node.values)
        end
      end
    end
  end
end
