# frozen_string_literal: true

module Pienza
  module Classes
    # The message completes the path of the value that is being converted.
    class Mismatch < StandardError; end

    # `members` are the names that it may have in a class, best first.
    Field = Struct.new(:name, :type, :members, :optional, :takes_nil)

    # One record type of a contract.
    class Record
      attr_reader :fields, :rest

      def self.snake_case(name)
        words = name.gsub(/([[:upper:]])([[:upper:]][[:lower:]])/, '\1_\2').gsub(/([[:lower:][:digit:]])([[:upper:]])/, '\1_\2')
        words.sub(/\A[@#]/, "").gsub(/[^[:alnum:]_]+/, "_").downcase
      end

      def initialize(model, types)
        names = model["fields"].map { _1["name"] }
        forms = names.map { Record.snake_case(_1) }
        shared = forms.tally
        @fields = model["fields"].zip(names, forms).to_h do |field, name, form|
          # A form that two fields have would not say which of them it goes back as.
          members = (shared[form] > 1 ? [name] : [name, form].uniq).map(&:to_sym)
          [name, Field.new(name, field["type"], members, field["isOptional"], Model.takes_nil?(field["type"], types))]
        end
        @rest = model["rest"] || Model::ANY
        @closed = model["isClosed"] && !model["rest"]
        @class_names = model["origin"] ? Model.constants_for(model["origin"]) : []
      end

      # The script's class for it. One may yet be defined, so only a find is remembered.
      def own_class = @own_class ||= Catalog.find(@class_names)

      def type_of(name) = @fields[name]&.type || @rest

      # An object's members under the contract's names. Nil stands for absent where it cannot be null.
      def rename(members)
        left = members.merge
        named = {}
        @fields.each_value do |field|
          next unless (member = field.members.find { left.key?(_1) })

          value = left.delete(member)
          named[field.name] = value unless NilClass === value && field.optional && !field.takes_nil
        end
        left.each { |member, value| named[member.name] = value unless NilClass === value && @closed }
        named
      end
    end

    # The types of one contract.
    class Shapes
      # How far into lists a union looks for a record.
      FIT_DEPTH = 16

      def initialize(types)
        @types = types
        @shapes = {}.compare_by_identity
        @named = {}
      end

      # A Record, or else the type behind any names and nullables.
      def [](type) = @shapes[type] ||= shape(type)

      # The same, but of a union it is the option that the value fits best.
      def for(value, type)
        shape = self[type]
        return shape if Record === shape || shape["kind"] != "union"

        scores = shape["options"].map { fit(value, _1, FIT_DEPTH) }
        scores.max.negative? ? Model::ANY : self.for(value, shape["options"][scores.index(scores.max)])
      end

      private

      def shape(type)
        case type["kind"]
        when "named" then @named[type["name"]] ||= shape(@types.fetch(type["name"]))
        when "nullable" then self[type["type"]]
        when "record" then Record.new(type, @types)
        when "any" then Model::ANY
        else type
        end
      end

      # How many of an option's fields a value has. Below zero if it cannot be that option.
      def fit(value, option, depth)
        shape = self[option]
        return record_fit(value, shape) if Record === shape

        case shape["kind"]
        when "union" then shape["options"].map { fit(value, _1, depth) }.max
        when "array" then Array === value ? [0, depth.zero? ? 0 : fit(value.first, shape["item"], depth - 1)].max : -1
        when "tuple" then Array === value && value.size == shape["items"].size ? 0 : -1
        when "map" then Hash === value ? 0 : -1
        when "set" then Set === value ? 0 : -1
        else -1
        end
      end

      def record_fit(value, record)
        return Float::INFINITY if record.own_class.equal?(Values::CLASS_OF.bind_call(value))

        members = Members.of(value)
        fields = members ? record.rename(members) : (value.transform_keys(&:to_s) if Walk.record?(value))
        return -1 if !fields || record.fields.each_value.any? { contradicts?(fields, _1) }

        record.fields.count { |name, _| fields.key?(name) }
      end

      def contradicts?(fields, field)
        value = fields[field.name]
        return !field.optional && !(field.takes_nil && fields.key?(field.name)) if NilClass === value

        shape = self[field.type]
        Hash === shape && shape["kind"] == "enum" && !shape["values"].include?(Symbol === value ? value.name : value)
      end
    end
  end
end
