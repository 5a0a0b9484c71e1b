# frozen_string_literal: true

module Pienza
  module Classes
    # Converts one argument, result or fault. A value of another kind than declared passes: judging it is the contract's job.
    class Converter
      IDENTIFIER = /\A[A-Za-z_$][\w$]*\z/

      def initialize(shapes, root)
        @shapes = shapes
        @root = root
        @trail = []
      end

      # Gives a Mismatch its path.
      def explaining
        yield self
      rescue Mismatch => e
        Kernel.raise TypeError, "#{@root}#{@trail.map { step(_1) }.join}#{e.message}", cause: nil
      end

      def convert(value, type)
        case value
        when String, Integer, nil, true, false, Float, Symbol, Time then value
        else container(value, @shapes.for(value, type))
        end
      end

      def fields(given, record, converted = {})
        Walk.pairs(given) { |name, item| converted[name] = at(name, item, record ? record.type_of(name.to_s) : Model::ANY) }
        converted
      end

      private

      def step(key)
        return "[#{key}]" if Integer === key
        return ".#{key.first}()[#{key.last}]" if Array === key

        IDENTIFIER.match?(key) ? ".#{key}" : "[#{key.to_s.inspect}]"
      end

      def at(key, value, type)
        @trail << key
        converted = convert(value, type)
        @trail.pop
        converted
      end

      def part(shape, name) = (shape[name] if Hash === shape) || Model::ANY

      def items(list, shape, converted = [])
        tuple = shape["items"] if Hash === shape
        item = part(shape, "item")
        Walk.map(list, converted) { |value, index| at(index, value, tuple&.at(index) || item) }
      end

      def members(set, shape, converted)
        Walk.each(set.to_a) { |value, index| converted << at([:values, index], value, part(shape, "item")) }
        converted
      end

      def entries(map, shape, converted)
        Walk.pairs(map) do |key, value, index|
          converted[at([:keys, index], key, part(shape, "key"))] = at([:values, index], value, part(shape, "value"))
        end
        converted
      end
    end

    # From plain values to the script's instances.
    class Maker < Converter
      private

      def container(value, shape)
        return record(value, shape) if Record === shape
        return value if shape["kind"] == "any"

        case value
        when Array then items(value, shape)
        when Hash then whole(value, entries(value, shape, {}))
        when Set then whole(value, members(value, shape, Set.new))
        else value
        end
      end

      def record(value, record)
        return value unless Walk.record?(value)

        converted = fields(value, record)
        record.own_class ? Members.instance(record.own_class, record, converted) : converted
      end

      def whole(given, converted)
        return converted if converted.size == given.size

        Kernel.raise Mismatch, " has keys or members that are equal as instances. Make their classes tell them apart."
      end
    end

    # From the script's instances to plain values. Cycles and foreign objects are kept, for the wire to refuse.
    class Unmaker < Converter
      private

      def container(value, shape)
        @copies ||= {}.compare_by_identity
        copies = @copies[shape] ||= {}.compare_by_identity
        copies[value] || copy(value, shape, copies)
      end

      # Equal records from two instances must stay two keys, so those tables go by identity.
      def copy(value, shape, copies)
        record = shape if Record === shape
        return items(value, shape, copies[value] = []) if Array === value
        return fields(value, record, copies[value] = {}) if Walk.record?(value) && (record || shape["kind"] != "map")
        return entries(value, shape, copies[value] = {}.compare_by_identity) if Hash === value

        own = Members.of(value)
        return fields(record ? complete(record.rename(own), record, value) : own, record, copies[value] = {}) if own

        Set === value ? members(value, shape, copies[value] = Set.new.compare_by_identity) : value
      end

      def complete(named, record, object)
        record.fields.each_value do |field|
          next if field.optional || named.key?(field.name)
          next named[field.name] = nil if field.takes_nil

          remedy = "Give #{Values.class_name(object)} the member #{field.members.last}, and set it."
          Kernel.raise Mismatch, "#{step(field.name)} is missing. #{remedy}"
        end
        named
      end
    end
  end
end
