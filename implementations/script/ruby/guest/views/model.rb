# frozen_string_literal: true

module Pienza
  # Reads the types of runtime/core/contracts/contract.ts.
  module Model
    ANY = { "kind" => "any" }.freeze
    NULL_KINDS = %w[any null nullable].freeze

    class << self
      def resolve(type, types)
        type = types.fetch(type["name"]) while type["kind"] == "named"
        type
      end

      def without_null(type, types)
        type = resolve(type, types)
        type["kind"] == "nullable" ? without_null(type["type"], types) : type
      end

      def takes_nil?(type, types) = NULL_KINDS.include?(resolve(type, types)["kind"])

      # The constants that may stand for a name: `order-line` is OrderLine.
      def constants_for(name)
        capital = name.sub(/\A./, &:upcase)
        [capital, capital.gsub(/[-._]+(.)/) { $1.upcase }].uniq.grep(/\A[[:upper:]][[:alnum:]_]*\z/)
      end
    end
  end

  # Recursing through Array#map would put C frames on the stack, which holds few. These put none.
  module Walk
    class << self
      def each(items)
        index = -1
        yield items[index], index while (index += 1) < items.size
      end

      def map(items, mapped = [])
        mapped << yield(items[mapped.size], mapped.size) while mapped.size < items.size
        mapped
      end

      def pairs(hash) = each(hash.keys.zip(hash.values)) { |(key, value), index| yield key, value, index }

      def name?(key) = Symbol === key || (String === key && key.encoding != Encoding::BINARY)

      # As on the wire, a Hash with any other key is a map.
      def record?(value) = Hash === value && value.keys.all? { name?(_1) }

      # A Struct's own `to_h` may have been given another meaning.
      def members(value) = (Struct === value ? STRUCT_MEMBERS : DATA_MEMBERS).bind_call(value)
    end

    STRUCT_MEMBERS = Struct.instance_method(:to_h)
    DATA_MEMBERS = Data.instance_method(:to_h)
  end
end
