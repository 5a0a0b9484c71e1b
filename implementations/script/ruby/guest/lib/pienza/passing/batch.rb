# frozen_string_literal: true

module Pienza
  # Copies of the items that a producer has yielded and the host has not yet taken. One Marshal.dump costs far
  # more than a small item does, so those are copied here and marshalled together. Any other is marshalled at
  # once, and stands in the list as a binary String. marshal/reader.ts reads the list.
  class Batch
    MOST_BYTES = 32 * 1024
    MOST_PARTS = 64
    LONGEST_TEXT = 256
    PART_SIZE = 16

    @passed = 0

    class << self
      # How many handles and streams have been put into messages.
      attr_accessor :passed
    end

    def initialize
      @items = []
      @size = 0
    end

    # Gives whether it can wait for another.
    def add(item)
      size = @size
      copy =
        case item
        when Hash then flat(item.keys.concat(item.values), true) if item.size <= MOST_PARTS / 2
        when Array then flat([].concat(item), false) if item.size <= MOST_PARTS
        when String then text(item) if item.encoding == Encoding::UTF_8
        else return add_copy(item) if unchanging?(item)
        end
      return add_copy(copy) if copy

      @size = size
      add_marshalled(item)
    end

    def send_as(kind)
      return if @items.empty?

      bytes = kind.chr.b << Marshal.dump(@items)
      @items = []
      @size = 0
      Server::PIPE.write_nonblock(bytes)
    end

    private

    def add_copy(copy)
      @items << copy
      (@size += PART_SIZE) < MOST_BYTES
    end

    # One with a handle goes at once, since the script may release that next.
    def add_marshalled(item)
      passed = Batch.passed
      bytes = Values.dump(item, Server.nesting)
      send_as(Server::ITEMS_SO_FAR) if bytes.bytesize > MOST_BYTES
      @size += bytes.bytesize
      add_copy(bytes) && Batch.passed == passed
    end

    # Its last part says whether the others are keys and then their values. Nil if a part is not simple.
    def flat(parts, is_hash)
      index = parts.size
      @size += index * PART_SIZE
      while (index -= 1) >= 0
        part = parts[index]
        if String === part
          return unless (parts[index] = text(part))
        elsif !unchanging?(part)
          return
        end
      end
      parts << is_hash
    end

    def text(string)
      return if string.bytesize > LONGEST_TEXT

      @size += string.bytesize
      String.new(string)
    end

    def unchanging?(value)
      case value
      when Integer then value.size <= 8
      when Symbol then value.size <= LONGEST_TEXT / 4 && (@size += value.size)
      when Float, nil, true, false then true
      end
    end
  end
end
