# frozen_string_literal: true

# A finite one is `units * 10**shift`, and its units do not end in 0. The `sign` tells the others apart.
class BigDecimal < Numeric
  VERSION = "3.1.8"
  BASE = 1_000_000_000
  SIGN_NaN = 0
  SIGN_POSITIVE_ZERO, SIGN_POSITIVE_FINITE, SIGN_POSITIVE_INFINITE = 1, 2, 3
  SIGN_NEGATIVE_ZERO, SIGN_NEGATIVE_FINITE, SIGN_NEGATIVE_INFINITE = -1, -2, -3
  # The native library keeps digits in words of nine, counted from the point. Some of its precisions follow from that.
  WORD = 9
  private_constant :WORD

  def self.double_fig = Pienza::Decimals::FLOAT_DIGITS

  def initialize(sign, units = 0, shift = 0, spelling = nil)
    @sign = sign
    @units = units
    @shift = shift
    @spelling = spelling
    freeze
  end

  Pienza::Decimals.define_singleton_method(:build, &method(:new))
  singleton_class.undef_method :new

  NAN = Pienza::Decimals.build(SIGN_NaN)
  INFINITY = Pienza::Decimals.build(SIGN_POSITIVE_INFINITE)

  attr_reader :sign

  def nan? = @sign == SIGN_NaN
  def zero? = @sign.abs == SIGN_POSITIVE_ZERO
  def nonzero? = (self unless zero?)
  def infinite? = (direction if @sign.abs == SIGN_POSITIVE_INFINITE)
  def finite? = !nan? && !infinite?

  def n_significant_digits = @units.zero? ? 0 : @units.abs.to_s.size
  def exponent = n_significant_digits + @shift
  def scale = [-@shift, 0].max
  def precision = [exponent, 0].max + scale
  def precision_scale = [precision, scale]
  def precs = Pienza::Decimals.missing("BigDecimal#precs", "Use precision.")

  def hash = [BigDecimal, @sign, @units, @shift].hash
  def dup = self
  def clone = self

  def to_i
    insist_on_finite
    return 0 if exponent <= 0

    @shift.negative? ? direction * (@units.abs / 10**-@shift) : @units * 10**@shift
  end
  alias to_int to_i

  def to_r
    insist_on_finite
    @shift.negative? ? Kernel.Rational(@units, 10**-@shift) : to_i.to_r
  end

  def to_f
    return Float::NAN if nan?
    return direction * Float::INFINITY if infinite?

    float = native_to_s.to_f
    flag = float.infinite? ? EXCEPTION_OVERFLOW : (EXCEPTION_UNDERFLOW if float.zero? && !zero?)
    Pienza::Decimals.signal(flag, "BigDecimal to Float conversion") if flag
    float
  end

  def coerce(other) = [operand!(other), self]

  def <=>(other)
    number = operand(other)
    number ? order(number) : (coerced(other, :<=>) if other.respond_to?(:coerce))
  end

  def ==(other)
    number = operand(other)
    number ? order(number) == 0 : other.respond_to?(:coerce) && !!coerced(other, :==)
  end
  alias === ==
  alias eql? ==

  def <(other) = relation(other, :<)
  def <=(other) = relation(other, :<=)
  def >(other) = relation(other, :>)
  def >=(other) = relation(other, :>=)

  protected

  attr_reader :units, :shift

  # 1 or -1, also for a zero.
  def direction = @sign.negative? ? -1 : 1

  # How many words lie between the first digit and the point. Below 1 for a fraction.
  def whole_words = exponent.ceildiv(WORD)
  def words = @units.zero? ? 1 : whole_words - @shift.div(WORD)

  private

  def order(other)
    return if nan? || other.nan?
    return 0 if zero? && other.zero?
    return @sign <=> other.sign if @sign != other.sign || infinite?
    return @units <=> other.units if @shift == other.shift

    # By size first, which spares 1e999999999 from being written out.
    (direction * (exponent <=> other.exponent)).nonzero? || aligned(other).then { |left, right| left <=> right }
  end

  # The units of both, at the shift that follows them.
  def aligned(other)
    least = [@shift, other.shift].min
    [@units * 10**(@shift - least), other.units * 10**(other.shift - least), least]
  end

  def relation(other, operator)
    number = operand(other)
    return order(number)&.__send__(operator, 0) || false if number

    answer = coerced(other, operator) if other.respond_to?(:coerce)
    return answer unless answer.nil?

    Kernel.raise ArgumentError, "comparison of BigDecimal with #{Pienza::Decimals.kind_of(other)} failed"
  end

  # Nil for a value that must coerce itself.
  def operand(other)
    case other
    when BigDecimal then other
    when Integer, Float then Pienza::Decimals.convert(other, 0)
    when Rational then Pienza::Decimals.convert(other, words * WORD)
    end
  end

  def operand!(other) = operand(other) || not_coerced(other)
  def not_coerced(other) = Kernel.raise(TypeError, "#{Pienza::Decimals.kind_of(other)} can't be coerced into BigDecimal")

  def coerced(other, operator)
    not_coerced(other) unless other.respond_to?(:coerce)
    left, right = other.coerce(self)
    left.__send__(operator, right)
  end

  def insist_on_finite = (Kernel.raise FloatDomainError, Pienza::Decimals.complaint_of(self) unless finite?)

  def finite(...) = Pienza::Decimals.finite(...)
  def infinity(direction) = Pienza::Decimals.infinity(direction)
  def nan = Pienza::Decimals.checked(NAN)
  def checked = Pienza::Decimals.checked(self)
end

module Pienza
  module Decimals
    FLOAT_DIGITS = 16

    class << self
      # `direction` is the sign of a zero.
      def finite(units, shift, direction = 1, spelling = nil)
        return build(direction, 0, 0, spelling) if units.zero?

        if (units % 10).zero?
          text = units.to_s
          zeros = text.size - 1 - text.rindex(/[1-9]/)
          units /= 10**zeros
          shift += zeros
        end
        build(units.negative? ? BigDecimal::SIGN_NEGATIVE_FINITE : BigDecimal::SIGN_POSITIVE_FINITE, units, shift, spelling)
      end

      def infinity(direction) = checked(build(direction * BigDecimal::SIGN_POSITIVE_INFINITE))

      # Raises if the number is not finite, and the mode asks for that.
      def checked(number)
        flag = number.nan? ? BigDecimal::EXCEPTION_NaN : BigDecimal::EXCEPTION_INFINITY
        signal(flag, complaint_of(number)) unless number.finite?
        number
      end

      def complaint_of(number) = "Computation results in '#{number}'#{" (Not a Number)" if number.nan?}"
      def kind_of(value) = [nil, true, false].include?(value) || Symbol === value ? value.inspect : value.class
    end
  end
end
