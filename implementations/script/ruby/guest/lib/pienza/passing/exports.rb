# frozen_string_literal: true

module Pienza
  # What Pienza.by_reference gives. It also works as the handle would.
  class Marked < Reference
    def initialize(target)
      super(nil, nil)
      @uncopied = UNCOPIED
      @target = target
    end

    def method_missing(operation, *args, &)
      method = Exports.operation(@target, operation)
      ::Kernel.raise ::NoMethodError.new("undefined operation '#{operation}' for #{inspect}", operation) unless method

      method.call(*args, &)
    end

    def inspect(*args) = args.empty? ? "#<#{Values.class_name(@target)} by reference>" : super
  end

  class MarkedFunction < Marked
    include Callable

    def call(...) = @target.call(...)
  end

  # The functions, objects and streams that have been given out, until the host says that nothing leads to one.
  module Exports
    # Through `inject` or `class_eval`, their methods would lead far beyond the object.
    BASES = [Enumerable, Comparable, Module, Class].freeze
    PUBLIC_METHOD, PUBLIC_METHODS = %i[public_method public_methods].map { Kernel.instance_method(_1) }

    @all = {}
    @last_id = 0

    class << self
      def add(export)
        @all[@last_id += 1] = export
        @last_id
      end

      def [](id) = @all.fetch(id)
      def size = @all.size

      def forget(id)
        export = @all.delete(id)
        export.abandon if Producer === export
      end

      # Gives the message that answers the call.
      def invoke(id, name, args)
        marked = self[id]
        target = Held::VARIABLE.bind_call(marked, :@target)
        if MarkedFunction === marked
          name == "call" ? [Server::RETURN, target.call(*args)] : [Server::NO_OPERATION, ["call"]]
        elsif (method = operation(target, name.to_sym))
          [Server::RETURN, method.call(*args)]
        else
          [Server::NO_OPERATION, PUBLIC_METHODS.bind_call(target).select { operation(target, _1) }]
        end
      end

      # What to call for one of an object's operations. Only the far end knows those of a reference.
      def operation(target, name)
        return ->(*args) { target.method_missing(name, *args) } if Reference === target
        return if name.start_with?("_")

        method = PUBLIC_METHOD.bind_call(target, name)
        method unless base?(method)
      rescue NameError
        nil
      end

      private

      # A Delegator has copies of Kernel's methods, and an OpenStruct has them under other names.
      def base?(method)
        return true if Object <= method.owner || BASES.include?(method.owner)

        file, = method.source_location
        Object.method_defined?(method.original_name) && (file.nil? || file.start_with?("<internal:"))
      end
    end
  end
end
