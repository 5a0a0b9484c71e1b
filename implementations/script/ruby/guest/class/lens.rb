# frozen_string_literal: true

module Pienza
  module Classes
    # Extends an error from a reference that has become an instance of one of the script's classes.
    # It still answers as the Pienza::Error that it was, where its class has no such method.
    module Received
      ORIGIN = :@pienza_origin

      def method_missing(name, *) = origin_answers?(name) ? @pienza_origin.__send__(name) : super
      def respond_to_missing?(name, _private) = origin_answers?(name)

      private

      def origin_answers?(name) = Error.method_defined?(name, false) || @pienza_origin.fields.key?(name.name)
    end

    # So that `rescue Pienza::Error` takes every error from a reference.
    def Error.===(error) = super || (equal?(Error) && Received === error)

    # The `class` databinding: a record is an instance of the script's class that has its type's name.
    class Lens < Pienza::Lens
      UNDECLARED = { "kind" => "record", "fields" => [] }.freeze
      EXTEND = Kernel.instance_method(:extend)
      SET_MESSAGE = Exception.instance_method(:initialize)

      Views.register("class", self)

      def initialize(contract)
        super
        @shapes = Shapes.new(@types)
        @details = {}.compare_by_identity
      end

      private

      def make(value, type, path) = Maker.new(@shapes, path).explaining { _1.convert(value, type) }
      def unmake(value, type, path) = Unmaker.new(@shapes, path).explaining { _1.convert(value, type) }

      # The error's own fields. A fault of any other type is its `detail`.
      def record_of(fault)
        shape = @shapes[fault ? fault["type"] : UNDECLARED]
        return shape if Record === shape

        @details[fault] ||= @shapes[UNDECLARED.merge("fields" => [{ "name" => "detail", "type" => fault["type"] }])]
      end

      def make_error(error, fault)
        record = record_of(fault)
        Maker.new(@shapes, error.name).explaining do |maker|
          error.fields = maker.fields(error.fields, record)
          type = Catalog.find(Model.constants_for(error.name))
          type && type < Exception && !(type <= Error) ? instance(type, error, record) : error
        end
      end

      # Its constructor does not run. A field that no variable can hold stays among the origin's.
      def instance(type, error, record)
        made = type.allocate
        SET_MESSAGE.bind_call(made, error.message)
        Members.fill(made, type, record, error.fields.select { |name, _| held?(name, record) })
        Members::SET.bind_call(made, Received::ORIGIN, error)
        EXTEND.bind_call(made, Received)
      end

      def held?(name, record) = (record.fields[name]&.members || [name]).any?(Members::VARIABLE)

      def unmake_fields(error, fields, fault)
        record = record_of(fault)
        if Received === error
          variables = Members.variables(error)
          origin = variables.delete(:pienza_origin)
          fields = origin.fields.reject { |name, _| Members::VARIABLE.match?(name) }.merge(record.rename(variables))
        elsif !(Error === error)
          fields = record.rename(fields.transform_keys(&:to_sym))
        end
        Unmaker.new(@shapes, fault ? fault["name"] : "error").explaining { _1.fields(fields, record) }
      end
    end
  end
end
