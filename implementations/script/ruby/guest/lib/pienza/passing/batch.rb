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
      copy =
        case item
        when Integer then item if item.size <= 8
        when Hash then record(item) if item.size <= MOST_PARTS / 2
        when Array then flat([].concat(item), nil) if item.size <= MOST_PARTS
        when String then text(item) if item.encoding == Encoding::UTF_8
        else return add_copy(item) if unchanging?(item)
        end
      copy ? add_copy(copy) : add_marshalled(item)
    end

    def send_as(kind)
      return if @items.empty?

      bytes = kind.chr.b << Marshal.dump(@items)
      @items = []
      @size = 0
      @keys = nil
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

    # Rows mostly have the keys of the one before, and Marshal then writes only a link to their list.
    def record(hash)
      keys = hash.keys
      index = keys.size
      is_same = @keys && index == @keys.size
      is_same = keys[index].equal?(@keys[index]) while is_same && (index -= 1) >= 0
      unless is_same
        return unless (copies = flat(keys.dup, nil))

        @key_copies = copies[0...-1]
        @keys = (keys if keys.all?(&:frozen?))
      end
      flat(hash.values, @key_copies)
    end

    # Ends the parts with their keys, or with nil for a list. Gives nil if one is not simple.
    def flat(parts, keys)
      index = parts.size
      @size += index * PART_SIZE
      while (index -= 1) >= 0
        part = parts[index]
        next if Integer === part && part.size <= 8

        if String === part
          return unless (parts[index] = text(part))
        elsif !unchanging?(part)
          return
        end
      end
      parts << keys
    end

    def text(string)
      return if string.bytesize > LONGEST_TEXT

      @size += string.bytesize
      String.new(string)
    end

    def unchanging?(value)
      case value
      when Symbol then value.size <= LONGEST_TEXT / 4 && (@size += value.size)
      when Float, nil, true, false then true
      end
    end
  end
end
