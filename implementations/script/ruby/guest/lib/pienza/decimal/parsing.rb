# frozen_string_literal: true

class BigDecimal < Numeric
  def self.interpret_loosely(text) = Pienza::Decimals.parse(Pienza::Decimals.string(text), Pienza::Decimals::LOOSE)
  def self._load(dumped) = Pienza::Decimals.convert(dumped.sub(/\A\d*:/, ""), nil)
end

module Pienza
  # From text and other numbers.
  module Decimals
    RUN = /\d+(?:_\d+)*/
    STRICT = /\A\s*([+-]?)(?=\.?\d)(#{RUN})?(?:_|(?:\.(#{RUN}))?(?:[ed]([+-]?#{RUN}))?)\s*\z/i
    # It matches any text, as far as that is a number.
    LOOSE = /\A\s*([+-](?!_))?(#{RUN})?(?:\.(#{RUN})?)?(?:[ed]([+-]?#{RUN}))?/i
    NOT_FINITE = /\A\s*(?:NaN|([+-]?)Infinity)\s*\z/
    # Past this, the native library overflows.
    EXPONENT_BITS = 63

    class << self
      # `digits` is nil if none were asked for.
      def convert(value, digits)
        case value
        when BigDecimal then checked(value)
        when Integer then finite(value, 0)
        when Float then from_float(value, digits)
        when Rational then finite(value.numerator, 0).div(value.denominator, digits || omitted(value))
        when Complex
          Kernel.raise ArgumentError, "Unable to make a BigDecimal from non-zero imaginary number" unless value.imag.zero?
          convert(value.real, digits)
        else parse(string(value), STRICT)
        end
      end

      def parse(text, form, spelling = nil)
        Kernel.raise ArgumentError, "string contains null byte" if (bytes = text.b).include?("\0")
        match = NOT_FINITE.match(bytes)
        return match[1] ? infinity(match[1] == "-" ? -1 : 1) : checked(BigDecimal::NAN) if match

        match = form.match(bytes) || Kernel.raise(ArgumentError, %(invalid value for BigDecimal(): "#{text}"))
        sign, whole, fraction, power = match.captures.map { _1.to_s.delete("_") }
        units = "#{sign}#{whole}#{fraction}".to_i
        shift = power.to_i - fraction.size
        direction = sign == "-" ? -1 : 1
        return finite(units, shift, direction, spelling) if shift.bit_length <= EXPONENT_BITS

        shift.positive? && !units.zero? ? infinity(direction) : finite(0, 0, direction)
      end

      # The wire's digits, which may be in any of the forms that Python has. They are kept, since 1.50 is not shown as 1.5.
      def arrived(digits)
        return BigDecimal::NAN if digits.match?(/nan/i)
        return build((digits.start_with?("-") ? -1 : 1) * BigDecimal::SIGN_POSITIVE_INFINITE) if digits.match?(/inf/i)

        parse(digits.sub(/\.(?!\d)/, ""), STRICT, String.new(digits, encoding: "UTF-8").freeze)
      end

      private

      def omitted(value) = Kernel.raise(ArgumentError, "can't omit precision for a #{value.class}.")

      def from_float(float, digits)
        return parse(float.to_s, STRICT) if float.zero? || !float.finite?

        Kernel.raise ArgumentError, "precision too large." if (digits || omitted(float)) > FLOAT_DIGITS
        return parse(Kernel.format("%.#{digits - 1}e", float), STRICT) unless digits.zero?

        shortest = parse(float.to_s, STRICT)
        shortest.n_significant_digits > FLOAT_DIGITS ? shortest.truncate(FLOAT_DIGITS - shortest.exponent) : shortest
      end
    end
  end
end
