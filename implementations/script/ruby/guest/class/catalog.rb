# frozen_string_literal: true

module Pienza
  module Classes
    # Finds the classes that the script and its neighbours define.
    module Catalog
      # What the TypeScript reader calls a type argument that has no name.
      KINDS = %w[any null boolean string number int long double decimal bigint date bytes
                 enum array record nullable union tuple set map].freeze
      @own = {}.compare_by_identity

      class << self
        # The top-level class that has the first of these names.
        def find(names)
          names.each do |name|
            # The second look is for an autoload, which is the script's until it has loaded.
            found = defined_here?(name) && Object.const_get(name)
            return found if Class === found && defined_here?(name)
          end
          nil
        end

        def own?(type)
          @own.fetch(type) { @own[type] = type.name ? defined_here?(type.name) : own?(type.superclass) }
        end

        # The names that a record's class may have. Keys are "{ns}Order", "{ns}<order>" for an element's own type,
        # "Order-2" for a second Order, and "Page_Order" for Page<Order>.
        def names_for(key, record, types)
          local = key.to_s.rpartition("}").last
          stem = local[/\A<(.*?)>/, 1] || record.dig("xmlType", "name") || local.sub(/-\d+\z/, "")
          is_xsd = record["xmlType"] || key != local
          declared = record["origin"]&.rpartition("#")&.last || (generic(stem, types) unless is_xsd)
          [stem, *declared].flat_map { Model.constants_for(_1) }.uniq
        end

        private

        def generic(stem, types)
          steps = stem.split("_")
          count = (1...steps.size).find do |at|
            KINDS.include?(steps[at]) || types.key?(steps[at]) || types.key?(steps[at..].join("_"))
          end
          steps.first(count).join("_") if count
        end

        def defined_here?(name)
          path, = Object.const_source_location(name)
          path == Views.script || Library.holds?(path)
        rescue NameError
          # A class inside an anonymous module has a name that is no constant's.
          false
        end
      end
    end
  end
end
