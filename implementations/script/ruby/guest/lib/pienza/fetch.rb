# frozen_string_literal: true

module Pienza
  # The answer to Pienza.fetch, read to its end.
  class Response
    attr_reader :status, :status_text, :url, :headers, :body

    def initialize(head, body)
      @status, @status_text, @url, @redirected = head.values_at("status", "statusText", "url", "redirected")
      @headers = head["headers"].each_with_object({}) do |(name, value), all|
        all[name] = all.key?(name) ? "#{all[name]}, #{value}" : value
      end
      @body = body
    end

    def ok? = status.between?(200, 299)
    def redirected? = @redirected
    def inspect = "#<Pienza::Response #{status} #{url}>"

    # In the character set that Content-Type names, if Ruby knows it, or else UTF-8.
    def text
      named = headers["content-type"].to_s[/;\s*charset="?([\w.:-]+)/i, 1]
      charset = Encoding.name_list.find { named&.casecmp?(_1) } || "UTF-8"
      String.new(body, encoding: charset).encode("UTF-8", invalid: :replace, undef: :replace).delete_prefix("\uFEFF")
    end

    def json(**options)
      Kernel.require "json"
      JSON.parse(text, **options)
    end
  end

  # The rules are the host's, in runtime/core/fetch. This speaks its protocol.
  module Fetch
    TARGET = "fetch"
    REDIRECTS = %w[follow manual error].freeze
    NO_JSON = Object.new
    @last_id = 0

    class << self
      def perform(url, method: "GET", headers: {}, body: nil, json: NO_JSON, timeout: nil, redirect: "follow")
        Kernel.raise ArgumentError, "redirect must be :follow, :manual or :error." unless REDIRECTS.include?(redirect.to_s)
        bytes, type = content(body, json)
        list = header_list(headers)
        list << ["content-type", type] if type && list.none? { |name, _| name.casecmp?("content-type") }
        request = { url:, method:, redirect: }.transform_values(&:to_s)
        transfer(request.merge(headers: list, body: bytes, timeout: milliseconds(timeout)))
      end

      private

      def header_list(headers)
        headers.flat_map { |name, values| Kernel.Array(values).map { [name.to_s, _1.to_s.strip.encode("UTF-8")] } }
      end

      # The bytes, and the type that they have unless a header gives one.
      def content(body, json)
        unless NO_JSON.equal?(json)
          Kernel.raise ArgumentError, "Give body or json, not both." if body
          Kernel.require "json"
          return [JSON.generate(json).b, "application/json"]
        end
        return if body.nil?

        Kernel.raise TypeError, "body must be a String. Give other values as json." unless String === body
        body.encoding == Encoding::BINARY ? [body] : [body.encode("UTF-8").b, "text/plain;charset=UTF-8"]
      end

      def milliseconds(seconds)
        return if seconds.nil?
        return seconds.to_f * 1000 if Numeric === seconds && seconds >= 0

        Kernel.raise ArgumentError, "timeout must be a number of seconds."
      end

      def transfer(request)
        id = @last_id += 1
        head = step("fetch failed", "open", id, request)
        is_open = head["hasBody"]
        body = String.new
        while is_open
          piece = step("terminated", "read", id)
          piece ? body << piece : is_open = false
        end
        Response.new(head, body)
      ensure
        Server.request([Server::CALL, TARGET, "cancel", [id]]) if is_open
      end

      # `words` are those of JavaScript's error.
      def step(words, operation, *args)
        outcome = Server.request([Server::CALL, TARGET, operation, args])
        return outcome["value"] unless outcome["failure"]

        reason, code = outcome["failure"].values_at("reason", "code")
        fields = { "code" => code }.compact
        cause = { "name" => "Error", "message" => reason, "stack" => "Error: #{reason}", "fields" => fields }
        message = "#{words}: #{reason}"
        record = { "name" => "TypeError", "message" => message, "stack" => "TypeError: #{message}" }
        Kernel.raise Error.new(record.merge("fields" => fields, "cause" => cause))
      end
    end
  end
end
