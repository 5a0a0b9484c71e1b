# frozen_string_literal: true

module Pienza
  # One service or reference. A subclass turns plain forms into the script's objects with `make` and
  # `make_error`, and back with `unmake` and `unmake_fields`.
  class Lens
    DYNAMIC = { "parameters" => [], "faults" => [] }.freeze

    def initialize(contract)
      @types = contract ? contract["types"] : {}
      @operations = (contract ? contract["operations"] : []).to_h { [_1["name"], _1] }
    end

    # Runs one of the script's operations, and gives the message that answers it.
    def serve(name, args)
      operation = @operations.fetch(name, DYNAMIC)
      made = Walk.map(args) { |arg, index| make(arg, parameter(operation, index), "args[#{index}]") }
      result = Script::MAIN.__send__(name, *made)
      [Server::RETURN, void?(operation) ? nil : plain(result, type_of(operation["result"]), "result")]
    rescue NoMemoryError
      Kernel.raise
    rescue Exception => e
      [Server::RAISE, report(e, operation)]
    end

    # Makes a call on a reference. The block takes and gives plain forms.
    def call(name, args)
      operation = @operations.fetch(name, DYNAMIC)
      sent = Walk.map(args) { |arg, index| plain(arg, parameter(operation, index), "args[#{index}]") }
      begin
        result = yield sent
      rescue Error => e
        made = e.to_record["code"] ? e : make_error(e, operation["faults"].find { _1["name"] == e.name })
        Kernel.raise made, cause: made.equal?(e) || !(Exception === e.cause) ? nil : e.cause
      end
      make(result, type_of(operation["result"]), "result")
    end

    private

    def type_of(field) = field ? field["type"] : Model::ANY
    def parameter(operation, index) = type_of(operation["parameters"][index] || operation["rest"])

    # A Ruby method always returns something, and it need not be fit to cross.
    def void?(operation) = !operation.equal?(DYNAMIC) && !operation["result"]

    def plain(value, type, path)
      unmake(value, type, path)
    rescue SystemStackError
      Values::TooDeep.new
    end

    # A fault may have a name that no class can, such as `outOfStock`.
    def report(error, operation)
      report = Report.of(error)
      return report unless report["fields"]

      name, faults = report["name"], operation["faults"]
      fault = faults.find { _1["name"] == name } || faults.find { Model.constants_for(_1["name"]).include?(name) }
      # An error from a reference that is not declared here passes on as it came.
      return report if Error === error && !fault

      fields = unmake_fields(error, Error === error ? error.fields : report["fields"], fault)
      report.merge("name" => fault ? fault["name"] : name, "fields" => fields)
    end
  end
end
