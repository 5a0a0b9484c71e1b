# frozen_string_literal: true

module Pienza
  module SDO
    # A property as it was when logging began. A list's `value` is an Array.
    OldValue = Data.define(:property, :value, :set) { alias_method :set?, :set }

    # Compares one object and its contents with their state at `begin_logging`, up to `end_logging`. Changes
    # therefore cost nothing extra, and an object that was changed outside the graph is restored like any other.
    class ChangeSummary
      State = Struct.new(:held, :container)

      def initialize(root)
        @root = root
        @logging = false
        @before = @after = {}.compare_by_identity
      end

      def logging? = @logging

      # Forgets earlier changes.
      def begin_logging
        @before = snapshot
        @logging = true
        self
      end

      def end_logging
        @after = snapshot if @logging
        @logging = false
        self
      end

      # Those created, deleted or modified.
      def changed_data_objects
        now = @logging ? snapshot : @after
        changed = @before.keys.select { !now.key?(_1) || changed_names(_1, now[_1].held).any? }
        (changed + now.keys.reject { @before.key?(_1) }).map(&:face)
      end

      def created?(object) = !@before.key?(node_of(object)) && present?(object)
      def deleted?(object) = @before.key?(node_of(object)) && !present?(object)
      def modified?(object) = present?(object) && old_values(object).any?
      def old_container(object) = @before[node_of(object)]&.container&.face

      # Of the properties that differ. Of a deleted object, all that it had.
      def old_values(object)
        node = node_of(object)
        return [] unless (old = @before[node]&.held)

        changed_names(node, values_now(node) || {}).map do |name|
          value = Array === old[name] ? old[name].map { Face.show(_1) } : Face.show(old[name])
          OldValue.new(name, value, old.key?(name))
        end
      end

      # Puts the same objects back as they were when logging began. Logging stays on or off.
      def undo_changes
        @before.each_key { Node.release(_1.children) }
        @before.each_key { _1.detach unless _1.equal?(@root) }
        @before.each do |node, state|
          node.values = {}
          copied(state.held).each { |name, value| node.hold(name, value) }
        end
        @after = @before
        self
      end

      def inspect = "#<Pienza::SDO::ChangeSummary#{" logging" if @logging}>"

      private

      def node_of(object)
        return object.__content if DataObject === object

        Kernel.raise TypeError, "A change summary tells of DataObjects, and was given #{Conversions.describe(object)}."
      end

      def present?(object) = values_now(node_of(object)) ? true : false
      def copied(values) = values.transform_values { Array === _1 ? _1[0..] : _1 }

      def snapshot
        states = {}.compare_by_identity
        @root.graph.each { states[_1] = State.new(copied(_1.values), _1.container) }
        states
      end

      # Nil if the object is not in the graph.
      def values_now(node)
        return @after[node]&.held unless @logging

        node.values if node.within?(@root)
      end

      # Arrays compare by identity first, so an untouched NaN is no change.
      def changed_names(node, now)
        old = @before[node].held
        (old.keys | now.keys).reject { [old.key?(_1), old[_1]] == [now.key?(_1), now[_1]] }
      end
    end
  end
end
