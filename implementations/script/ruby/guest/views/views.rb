# frozen_string_literal: true

module Pienza
  # The services and references whose objects cannot cross a wire, and so are made and unmade here.
  module Views
    @kinds = {}

    class << self
      # The path of the component's script, and the named types of <import.sdo>, then those of each contract.
      attr_reader :script, :type_tables

      def register(databinding, lens) = @kinds[databinding] = lens

      def install(views, script)
        @script = script
        ends = views.values_at("services", "references")
        described = [views["schema"], *ends.flat_map(&:values).map { _1["contract"] }]
        @type_tables = described.compact.map { _1["types"] }
        @services, @references = ends.map do |named|
          named.transform_values { @kinds[_1["databinding"]]&.new(_1["contract"]) }
        end
      end

      def serve(service, operation, args) = @services.fetch(service).serve(operation, args)

      def reference(name, index, target)
        lens = @references[name]
        lens ? ViewedReference.new(index, target, lens) : Reference.new(index, target)
      end
    end
  end

  class ViewedReference < Reference
    def initialize(index, name, lens)
      super(index, name)
      @lens = lens
    end

    def method_missing(operation, *args) = @lens.call(operation.name, args) { super(operation, *_1) }
  end
end
