# frozen_string_literal: true

# What is exact. Division is not, and has its own file.
class BigDecimal < Numeric
  def +@ = self
  def -@ = Pienza::Decimals.checked(Pienza::Decimals.build(-@sign, -@units, @shift))
  def abs = Pienza::Decimals.checked(Pienza::Decimals.build(@sign.abs, @units.abs, @shift))

  def +(other) = (number = operand(other)) ? sum_with(number) : coerced(other, :+)
  def -(other) = (number = operand(other)) ? sum_with(-number) : coerced(other, :-)

  def *(other)
    return coerced(other, :*) unless (number = operand(other))

    towards = direction * number.direction
    return finite(@units * number.units, @shift + number.shift, towards) if finite? && number.finite?

    nan? || number.nan? || zero? || number.zero? ? nan : infinity(towards)
  end

  def add(other, digits) = within(digits) { self + other }
  def sub(other, digits) = within(digits) { self - other }
  def mult(other, digits) = within(digits) { self * other }

  def power(other, places = nil)
    times = whole_exponent(other)
    return nan if nan?
    return finite(1, 0) if times.zero?

    towards = times.odd? ? direction : 1
    return times.negative? ? infinity(towards) : finite(0, 0) if zero?
    return self if times == 1
    return times.negative? ? finite(0, 0, towards) : infinity(towards) if infinite?

    number = finite(@units**times.abs, @shift * times.abs)
    number = number.reciprocal((words * (WORD + 1) * (1 - times)).ceildiv(WORD)) if times.negative?
    places ? number.round(places, Pienza::Decimals.rounding) : number
  end

  def **(other) = power(other)

  # The native library gives an inexact root to as many digits as its iteration happens to leave.
  def sqrt(digits)
    Pienza::Decimals.count(digits)
    Kernel.raise FloatDomainError, "sqrt of 'NaN'(Not a Number)" if nan?
    Kernel.raise FloatDomainError, "sqrt of negative value" if negative?
    return checked if @units.zero?

    square = @units * 10**(@shift % 2)
    root = Integer.sqrt(square)
    return finite(root, @shift.div(2)) if root * root == square

    Pienza::Decimals.missing("An inexact BigDecimal#sqrt", "Use Math.sqrt, or Integer.sqrt on a scaled number.")
  end

  private

  def sum_with(other)
    return nan if nan? || other.nan? || (infinite? && @sign == -other.sign)
    return infinity(infinite? || other.direction) if infinite? || other.infinite?
    return finite(other.units, other.shift, [direction, other.direction].max) if zero?
    return finite(@units, @shift) if other.zero?

    left, right, shift = aligned(other)
    finite(left + right, shift)
  end

  def within(digits)
    digits = Pienza::Decimals.count(digits)
    digits.zero? ? yield : operand!(yield).to_significant(digits)
  end

  def whole_exponent(value)
    unless Integer === value || Float === value || Rational === value || BigDecimal === value
      Kernel.raise TypeError, "wrong argument type #{value.class} (expected scalar Numeric)"
    end
    return value.to_i if value.finite? && value.to_r.denominator == 1

    Pienza::Decimals.missing("A BigDecimal to a power that is not whole", "Use Floats, as in base.to_f**exponent.")
  end
end
