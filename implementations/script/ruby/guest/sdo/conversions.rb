# frozen_string_literal: true

module Pienza
  module SDO
    # Between simple values.
    module Conversions
      INTEGER = /\A[+-]?\d+\z/
      DECIMAL = /\A[+-]?(\d+(\.\d*)?|\.\d+)\z/
      DOUBLE = /\A[+-]?(\d+(\.\d*)?|\.\d+)(e[+-]?\d+)?\z/i
      INSTANT = /\A(\d{4})-(\d\d)-(\d\d)(?:T([01]\d|2[0-3]):([0-5]\d):([0-5]\d(?:\.\d+)?))?(Z|[+-](?:[01]\d|2[0-3]):[0-5]\d)?\z/
      NOT_FINITE = {
        "NaN" => Float::NAN, "Infinity" => Float::INFINITY, "INF" => Float::INFINITY,
        "-Infinity" => -Float::INFINITY, "-INF" => -Float::INFINITY
      }.freeze
      TRUTHS = { "true" => true, "1" => true, "false" => false, "0" => false }.freeze
      SCALARS = %w[string boolean number double int long bigint decimal date bytes].freeze

      class << self
        def text(value)
          case value
          when String then value unless value.encoding == Encoding::BINARY
          when Symbol, Integer, Float, true, false then value.to_s
          when Time then value.getutc.xmlschema((value.nsec % 1_000_000).zero? ? 3 : 9)
          else Values.digits_of(value) || Values.from_date(value)&.then { text(_1) }
          end
        end

        def describe(value)
          case value
          when nil then "nil"
          when Array, DataList then "a list"
          when String, Symbol then text(value) ? (value.size > 40 ? "#{value[0, 40]}..." : value).inspect : "bytes"
          else text(value) || "an object"
          end
        end

        def convert(value, kind, where)
          converted = scalar(value, kind)
          Kernel.raise TypeError, %("#{where}": #{describe(value)} is not a valid #{kind}.) if NilClass === converted
          converted
        end

        # The value as a property of `type` holds it. Types that are not simple take it as it is.
        def conform(value, type, where)
          return choose(value, type["values"], where) if type["kind"] == "enum"
          return value unless SCALARS.include?(type["kind"])

          converted = convert(value, type["kind"], where)
          min, max = type.values_at("min", "max")
          return converted unless (min && converted < min) || (max && converted > max)

          Kernel.raise RangeError, %("#{where}": #{describe(value)} is outside #{min}..#{max}.)
        end

        def double(value)
          return value.to_f if Integer === value || Float === value

          digits = trimmed(value)
          DOUBLE.match?(digits) ? digits.sub(/\.(?!\d)/, "").to_f : NOT_FINITE[digits]
        end

        def integer(value, bits = nil)
          whole =
            case value
            when Integer then value
            when Float then value.to_i if value.finite? && value == value.floor
            else trimmed(value)[INTEGER]&.to_i
            end
          whole if whole && (!bits || whole.bit_length < bits)
        end

        private

        def trimmed(value) = text(value).to_s.scrub.strip

        # Nil for a value that the kind cannot stand for.
        def scalar(value, kind)
          case kind
          when "string" then text(value)
          when "boolean" then TRUTHS[text(value)]
          when "number" then Float === value ? value : integer(value) || double(value)
          when "double" then double(value)
          when "int" then integer(value, 32)
          when "long" then integer(value, 64)
          when "bigint" then integer(value)
          when "decimal" then decimal(value)
          when "date" then Time === value ? value : instant(trimmed(value))
          when "bytes" then value if String === value && value.encoding == Encoding::BINARY
          end
        end

        def decimal(value)
          return (value if value.finite?) if Values.digits_of(value)
          return unless (digits = trimmed(value)[DECIMAL])

          Library.supply("bigdecimal")
          Decimals.arrived(digits)
        end

        def instant(text)
          *parts, seconds, zone = INSTANT.match(text)&.captures
          year, month, day, hour, minute = parts.map(&:to_i)
          return unless year && month.between?(1, 12) && day.between?(1, 31)
          # Time rolls 30 February over into March.
          return unless Time.utc(year, month, day).day == day

          Time.new(year, month, day, hour, minute, seconds.to_r, zone || "Z").getutc
        end

        def choose(value, options, where)
          index = options.index(Symbol === value ? value.name : value)
          return options[index] if index

          Kernel.raise TypeError, %("#{where}": #{describe(value)} is not one of #{options.map { describe(_1) }.join(", ")}.)
        end
      end
    end
  end
end
