# frozen_string_literal: true

module Pienza
  module Classes
    # Finds the classes that the script and its neighbours define.
    module Catalog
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

        private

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
