# frozen_string_literal: true

module Pienza
  module SDO
    # The `sdo` databinding: a record is a DataObject, a list of records an Array of them, and a simple value itself.
    class Lens < Pienza::Lens
      # See runtime/plugins/databindings/sdo/plain-form.ts.
      LABEL = "urn:pienza:sdo"

      Views.register("sdo", self)

      private

      def part(type) = (@parts ||= {}.compare_by_identity)[type] ||= Property.new("", type, @types)

      def labelled?(message)
        label = Hash === message && (message[LABEL] || message[LABEL.to_sym])
        Array === label && label.size == 2 && Walk.name?(label.first)
      end

      def make(message, type, _path)
        key, value = labelled?(message) ? message[LABEL] : ["", message]
        return value if part(type).item["kind"] == "map"

        objects(value, part(type).type || (Type.find(key) unless key.empty?) || Type::OPEN)
      end

      def objects(value, type)
        return Walk.map(value) { |item, _| objects(item, type) } if Array === value

        Walk.record?(value) ? Plain.load(value, type).face : value
      end

      def unmake(value, type, _path)
        key = value.type.key if DataObject === value && Model.resolve(type, @types)["kind"] == "any"
        plain = Plain.of(value)
        key || labelled?(plain) ? { LABEL => [key || "", plain] } : plain
      end

      def make_error(error, fault)
        return error unless fault && error.fields.key?("detail")

        # The error keeps a plain `detail` too, with which it may leave by a service of values.
        detail = make(Plain.of(error.fields["detail"]), fault["type"], fault["name"])
        error.fields = error.fields.merge("detail" => detail)
        error
      end

      def unmake_fields(_error, fields, fault)
        fields.to_h { |name, value| [name, fault && name == "detail" ? plain(value, fault["type"], name) : Plain.of(value)] }
      end
    end
  end
end
