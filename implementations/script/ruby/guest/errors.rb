# frozen_string_literal: true

module Pienza
  # An error from another component, or from the runtime. Its fields read as attributes.
  class Error < StandardError
    def initialize(record)
      super(record["message"])
      @record = record
    end

    # A databinding may put the script's own objects in place of the plain fields.
    attr_writer :fields

    def to_record = @record
    def name = @record["name"]
    def component = @record["component"]
    def code = @record["code"] || fields["code"]
    def fields = @fields || @record["fields"]
    def stack = @record["stack"]
    def cause = @cause ||= @record["cause"] ? Error.new(@record["cause"]) : @record["causeValue"]
    def method_missing(field, *) = fields.fetch(field.name) { super }
    def respond_to_missing?(field, _private) = fields.key?(field.name)
  end

  # Describes errors to the host.
  module Report
    MAX_CAUSES = 16
    MAX_FRAMES = 50
    MAX_MESSAGE = 1 << 20
    # The file name under which ruby.wasm evaluates this folder.
    OWN_FRAME = "eval:"
    # These stand between a file and the one that required it, or a DataList's block and its caller.
    PASSING_FRAME = /\Aeval:.*(Library|Kernel[#.](pienza_)?require|InstructionSequence|SDO::DataList|Walk\.each)/

    class << self
      def of(error, causes = 0)
        message = text(error.message.to_s[0, MAX_MESSAGE])
        report = Error === error ? passed_on(error, message) : raised_here(error, message)
        report["stack"] = [report["stack"], *frames(error), *inner_lines(error, [error])].join("\n")
        cause = error.cause
        if !(Exception === cause) then report["causeValue"] = cause
        elsif causes < MAX_CAUSES then report["cause"] = of(cause, causes + 1)
        end
        report
      rescue StandardError
        { "name" => Values.class_name(error), "message" => "The error could not be read." }
      end

      def of_load(error, path)
        report = of(error)
        path = error.path if SyntaxError === error && Library.holds?(error.path)
        place = SyntaxError === error && error.path == path ? syntax_place(report, path) : run_place(error, path)
        report.merge("fields" => report.fetch("fields", {}).merge(place, "file" => path))
      end

      private

      def passed_on(error, message)
        error.to_record.slice("name", "stack", "fields", "token").merge("message" => message)
      end

      def raised_here(error, message)
        name = Values.class_name(error)
        fields = error.instance_variables.to_h { [_1.name.delete_prefix("@"), error.instance_variable_get(_1)] }
        Library.remedy_for(error)&.then { fields["remedy"] ||= _1 }
        { "name" => name, "message" => message, "stack" => "#{name}: #{message[0, 1000]}", "fields" => fields }
      end

      # Beyond the next frame of ours lie only the calls that this one re-entered.
      def frames(error)
        lines = (error.backtrace || []).grep_v(PASSING_FRAME).drop_while { _1.start_with?(OWN_FRAME) }
        lines = lines.first(MAX_FRAMES).take_while { !_1.start_with?(OWN_FRAME) }
        lines.map { "    at #{text(_1).sub(/\A(.*):in '(.*)'\z/, '\2 (\1)')}" }
      end

      # An error in a field cannot cross as a value.
      def inner_lines(error, seen)
        held = error.instance_variables.flat_map do |name|
          value = error.instance_variable_get(name)
          Array === value ? value.first(MAX_CAUSES) : [value]
        end
        held.delete_if { !(Exception === _1) || _1.equal?(error.cause) }
        held.flat_map { labelled("Inner error", _1, seen) }
      end

      def labelled(label, error, seen)
        return [] if !(Exception === error) || seen.size > MAX_CAUSES || seen.any? { _1.equal?(error) }

        seen << error
        heading = "#{label}: #{Error === error ? error.name : Values.class_name(error)}: #{text(error.message.to_s[0, 1000])}"
        [heading, *frames(error), *inner_lines(error, seen), *labelled("Caused by", error.cause, seen)].map { "    #{_1}" }
      end

      def text(string)
        return String.new(string, encoding: "UTF-8").scrub if string.encoding == Encoding::BINARY

        string.encode("UTF-8", invalid: :replace, undef: :replace).scrub
      end

      def run_place(error, path)
        frame = (error.backtrace || []).find { _1.start_with?("#{path}:") }
        { "line" => frame&.delete_prefix("#{path}:")&.to_i }.compact
      end

      # The parser quotes the source, with a caret and an explanation under each fault.
      def syntax_place(report, path)
        quote = report["message"]
        fault = quote.match(/^> +(?<line>\d+) \| (?<source>.*)\n +\| (?<indent> *)\^~* (?<reason>.*)/)
        return { "line" => quote.delete_prefix("#{path}:")[/\A\d+/]&.to_i }.compact unless fault

        report["message"] = fault[:reason]
        column = fault[:indent].size + 1 unless fault[:source].start_with?("... ")
        { "line" => fault[:line].to_i, "column" => column }.compact
      end
    end
  end
end
