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

    # How the host marshals one that is a value.
    def self._load(carrier) = new(carrier.instance_variable_get(:@record))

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
        report = of_value(error)
        cause = report["causeValue"]
        return report unless Exception === cause

        report.delete("causeValue")
        causes < MAX_CAUSES ? report.merge("cause" => of(cause, causes + 1)) : report
      end

      # Its cause is a value too.
      def of_value(error)
        message = text(error.message.to_s[0, MAX_MESSAGE])
        report = Error === error ? passed_on(error, message) : raised_here(error, message)
        report.merge("stack" => [report["stack"], *frames(error)].join("\n"), "causeValue" => error.cause)
      rescue StandardError
        { "name" => Values.class_name(error), "message" => "The error could not be read." }
      end

      def of_load(error, path)
        report = of(error)
        path = error.path if SyntaxError === error && Library.holds?(error.path)
        place = SyntaxError === error && error.path == path ? syntax_place(report, path) : run_place(error)
        report.merge("fields" => report.fetch("fields", {}).merge({ "file" => path }, place))
      end

      private

      def passed_on(error, message)
        error.to_record.slice("name", "stack", "fields", "token", "isAggregate").merge("message" => message)
      end

      def raised_here(error, message)
        name = Values.class_name(error)
        fields = error.instance_variables.to_h { [_1.name.delete_prefix("@"), error.instance_variable_get(_1)] }
        Library.remedy_for(error)&.then { fields["remedy"] ||= _1 }
        { "name" => name, "message" => message, "stack" => "#{name}: #{message[0, 1000]}", "fields" => fields }
      end

      # Beyond the next frame of ours lie only the calls that this one re-entered.
      def frames(error)
        lines = (error.backtrace || []).grep_v(PASSING_FRAME).reject { _1.start_with?(Library::SUPPLIED) }
        lines = lines.drop_while { _1.start_with?(OWN_FRAME) }
        lines = lines.first(MAX_FRAMES).take_while { !_1.start_with?(OWN_FRAME) }
        lines.map { "    at #{text(_1).sub(/\A(.*):in '(.*)'\z/, '\2 (\1)')}" }
      end

      def text(string)
        return String.new(string, encoding: "UTF-8").scrub if string.encoding == Encoding::BINARY

        string.encode("UTF-8", invalid: :replace, undef: :replace).scrub
      end

      # The innermost frame that lies in the contribution.
      def run_place(error)
        places = (error.backtrace || []).filter_map { _1.match(/\A(.+?):(\d+)(?::in |\z)/)&.captures }
        file, line = places.find { |path, _| Library.holds?(path) }
        file ? { "file" => file, "line" => line.to_i } : {}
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
