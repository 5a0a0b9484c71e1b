# frozen_string_literal: true

require "bigdecimal"

class BigDecimal
  def to_d = self
  def to_digits = to_s("F")
end

class Integer
  def to_d = Kernel.BigDecimal(self)
end

class Float
  def to_d(precision = 0) = Kernel.BigDecimal(self, precision)
end

class Rational
  def to_d(precision) = Kernel.BigDecimal(self, precision)
end

class Complex
  def to_d(precision = nil) = Kernel.BigDecimal(self, precision || (0 if Float === real))
end

class String
  def to_d = BigDecimal.interpret_loosely(self)
end

class NilClass
  def to_d = Kernel.BigDecimal(0)
end
