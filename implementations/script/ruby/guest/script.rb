# frozen_string_literal: true

module Pienza
  # Every reference and property, including those whose names no global variable can have.
  def self.globals = @globals ||= {}

  # Makes an HTTP request, if the host has granted that.
  def self.fetch(...)
    Library.supply("pienza/fetch")
    Fetch.perform(...)
  end

  # Lets a Proc, a Method, an object or the block cross as a handle, through which the receiver can call it.
  def self.by_reference(...) = Values.passing.by_reference(...)

  # Ends a handle or a stream that has been received. A handle that was passed on from it goes on.
  def self.release(handle) = Values.passing.release(handle)

  # The user's script.
  module Script
    MAIN = TOPLEVEL_BINDING.receiver
    IDENTIFIER = /\A[[:alpha:]_][[:alnum:]_]*\z/

    class << self
      def compile(text, path, first_line) = RubyVM::InstructionSequence.compile(text, path, "/#{path}", first_line)

      # Gives the names of its operations.
      def run(code, properties, references, library, views)
        Library.install(code.path, *library)
        Views.install(views, code.path) if views
        properties.each { |name, value| define_global(name, value) }
        references.each do |wired|
          name = wired["name"]
          proxies = wired["targets"].map do |target|
            id, target_name = target.values_at("id", "name")
            views ? Views.reference(name, id, target_name) : Reference.new(id, target_name)
          end
          define_global(name, wired["isMany"] ? proxies : proxies.first)
        end
        code.eval
        operations(code.path)
      end

      # Parses, and runs nothing.
      def check(paths, names)
        names.each { refuse_if_taken(_1) }
        paths.each { Library.compile("/#{_1}") }
        []
      end

      private

      def refuse_if_taken(name)
        @taken ||= Kernel.global_variables
        return unless IDENTIFIER.match?(name) && @taken.include?(:"$#{name}")

        Kernel.raise NameError, "$#{name} is Ruby's own. Rename the reference or property."
      end

      def define_global(name, value)
        refuse_if_taken(name)
        Pienza.globals[name] = value
        return unless IDENTIFIER.match?(name)

        # Ruby has no other way to assign a global by name.
        Kernel.eval("->(value) { $#{name} = value }").call(value)
      end

      def operations(path)
        names = Object.private_instance_methods(false) + Object.public_instance_methods(false)
        names.reject { _1.start_with?("_") }.select { Object.instance_method(_1).source_location&.first == path }
      end
    end
  end
end
