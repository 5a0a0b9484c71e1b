# frozen_string_literal: true

%w[held stream exports batch strand producer].each { Pienza::Library.supply("pienza/passing/#{_1}") }

module Pienza
  # Handles and streams, as the rest of the guest sees them. handles.ts is the host's side.
  module Passing
    NO_TARGET = "Pienza.by_reference takes a Proc, a Method, a block, or an object whose methods are its operations."

    class << self
      def by_reference(target = nil, &block)
        Kernel.raise ArgumentError, "Give Pienza.by_reference an argument or a block, not both." if block && target

        case target ||= block
        when nil, true, Numeric, Symbol, String then Kernel.raise TypeError, NO_TARGET
        when Handle, Marked then target
        when Proc, Method then MarkedFunction.new(target)
        else Marked.new(target)
        end
      end

      def release(handle)
        case handle
        when Handle, Stream then Held.release(Held.lease_of(handle))
        when Marked then nil
        else Kernel.raise TypeError, "Pienza.release takes a handle or a stream that a call has given."
        end
      end

      # What stands for a value in a message. Nil unless it is a handle or a stream.
      def placeholder(value)
        kind, id =
          case value
          when Handle then ["held", Held.lease_of(value).id]
          when MarkedFunction then ["function", Exports.add(value)]
          when Marked then ["object", Exports.add(value)]
          when Stream, Enumerator then stream(value)
          else return
          end
        Batch.passed += 1
        Values::Passed[kind, id]
      end

      def serve(kind, subject, args)
        return Exports.invoke(*subject, args) if kind == Server::INVOKE_EXPORT

        producer = Exports[subject]
        [Server::RETURN, kind == Server::PRODUCE ? producer.produce(*args) : producer.close]
      end

      def exchange(bytes)
        producer = Producer.current
        producer&.hand_over
        Held.collect_if_due
        reply = producer ? producer.exchange(bytes) : Server.exchange(bytes)
        Held.suspect if reply[0] == Server::RAISE && reply[1]["code"] == "LIMIT_EXCEEDED"
        reply
      end

      def forget(ids) = ids&.each { Exports.forget(_1) }
      def tidy = Held.tidy

      private

      # One that has been read from has items that its handle no longer leads to.
      def stream(items)
        lease = Held.lease_of(items) if Stream === items
        lease && !lease.is_read ? ["held", lease.id] : ["stream", Exports.add(Producer.new(items))]
      end
    end
  end
end
