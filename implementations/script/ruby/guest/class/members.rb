# frozen_string_literal: true

module Pienza
  module Classes
    # Reads and fills the members of a Struct or Data, and the instance variables of any other class.
    module Members
      VARIABLES, GET, SET, FROZEN = %i[instance_variables instance_variable_get instance_variable_set frozen?]
                                    .map { Kernel.instance_method(_1) }
      ASSIGN = Struct.instance_method(:[]=)
      FILL_DATA = Data.instance_method(:initialize)
      VARIABLE = /\A[[:alpha:]_][[:alnum:]_]*\z/
      NEEDED = %i[req keyreq].freeze

      class << self
        # By Symbol. Nil for a value that is not one of the script's instances.
        def of(value)
          case value
          when Struct, Data then Walk.members(value)
          when nil, Hash, Array, String, Numeric, Time then nil
          else variables(value) if Catalog.own?(Values::CLASS_OF.bind_call(value)) && !(Set === value)
          end
        end

        def variables(object) = VARIABLES.bind_call(object).to_h { [_1[1..].to_sym, GET.bind_call(object, _1)] }

        def instance(type, record, fields)
          return type[fields] if type <= Hash
          return data(type, record, by_member(type, record, fields)) if type < Data

          object = blank(type)
          if type < Struct
            by_member(type, record, fields).each { ASSIGN.bind_call(object, _1, _2) }
          else
            fill(object, type, record, fields)
          end
          object
        end

        def fill(object, type, record, fields)
          paired = pair(type, record, fields) do |names|
            usable = names.grep(VARIABLE)
            usable.size > 1 && !knows?(type, object, usable.first) ? usable.last : usable.first
          end
          paired.each { |member, value| SET.bind_call(object, :"@#{member}", value) }
        end

        private

        # The block chooses among the names that a field's member may have.
        def pair(type, record, fields)
          fields.each_with_object({}) do |(name, value), paired|
            names = record.fields[name]&.members || [name.to_sym]
            member = yield(names)
            Kernel.raise Mismatch, %( has a field "#{name}" that #{type.name} lacks. #{remedy(names.last)}) unless member
            if paired.key?(member)
              Kernel.raise Mismatch, " has two fields for the member #{member} of #{type.name}. Leave one out."
            end
            paired[member] = value
          end
        end

        def by_member(type, record, fields)
          members = type.members
          pair(type, record, fields) { |names| members.include?(names.first) ? names.first : (names & members).first }
        end

        def remedy(member) = VARIABLE.match?(member) ? "Add the member #{member}." : "Rename the field, or take a Hash."

        # A constructor that needs arguments is not run, since none can be known.
        def blank(type)
          return type.allocate if parameters(type).any? { NEEDED.include?(_1.first) }

          object = type.new
          FROZEN.bind_call(object) ? type.allocate : object
        end

        def parameters(type) = type.instance_method(:initialize).parameters

        # Whether a plain class shows that it spells a member as the contract does.
        def knows?(type, object, member)
          has_method = [member, :"#{member}="].any? { type.method_defined?(_1) && !(Object <= type.instance_method(_1).owner) }
          has_method || VARIABLES.bind_call(object).include?(:"@#{member}") || parameters(type).any? { _1[1] == member }
        end

        # Its own constructor runs, and gives defaults, if it takes these members.
        def data(type, record, given)
          taken = parameters(type).group_by(&:first).transform_values { _1.map(&:last) }
          defaults, required = taken.fetch(:key, []), taken.fetch(:keyreq, [])
          takes_any = taken.key?(:keyrest) || taken.key?(:rest)
          is_callable = (required - type.members).empty? && (takes_any || (given.keys - defaults - required).empty?)
          wanted = is_callable ? (takes_any ? type.members - defaults : required) : type.members
          (wanted - given.keys).each do |member|
            field = record.fields.each_value.find { _1.members.include?(member) }
            unless field&.optional
              Kernel.raise Mismatch, ".#{field&.name || member} is missing. Send it, or give it a default in #{type.name}."
            end
            given[member] = nil
          end
          return type.new(**given) if is_callable

          object = type.allocate
          FILL_DATA.bind_call(object, **given)
          object
        end
      end
    end
  end
end
