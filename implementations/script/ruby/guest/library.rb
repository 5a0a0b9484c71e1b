# frozen_string_literal: true

module Pienza
  # The files of the contribution that the script requires. Its root stands for the file system's.
  module Library
    OWN_PREFIX = "/usr/local/lib/ruby/"
    ELSEWHERE = "reach it through a reference to a service outside the sandbox."
    @load_path = []
    @files = {}
    @native = []
    @loaded = {}

    class << self
      def install(script, load_path, files, native)
        @loaded[script] = true
        @load_path = load_path
        @files = files.to_h
        @native = native.map { _1.delete_suffix(File.extname(_1)) }
      end

      def holds?(path) = @files.key?(path)

      # The block is Ruby's own require. It comes first, so no component's script hides a library by its name.
      def find(name)
        yield
      rescue LoadError => e
        Kernel.raise unless e.path == name

        folders = name.start_with?("./", "../") ? [@load_path.first.to_s, ""] : @load_path + $LOAD_PATH
        take(name, folders, e)
      end

      def take(name, folders, error = LoadError.new("cannot load such file -- #{name}"))
        stems = folders.map { File.absolute_path(name, File.join("/", _1))[1..].sub(/\.(rb|so|bundle)\z/, "") }
        path = stems.map { "#{_1}.rb" }.find { @loaded[_1] || holds?(_1) }
        path || Kernel.raise(error.exception("#{error.message}. #{advice(stems)}"), cause: nil)
      end

      # An autoloaded file can define its constant only if Ruby counts `feature` as loaded.
      def run(path, feature = "/#{path}")
        return false if @loaded[path]

        begin
          @loaded[path] = true
          $LOADED_FEATURES << feature
          RubyVM::InstructionSequence.compile(@files[path], path, "/#{path}").eval
          true
        rescue Exception
          @loaded.delete(path)
          $LOADED_FEATURES.delete(feature)
          Kernel.raise
        end
      end

      private

      def advice(stems)
        return "It is native code, which a sandbox cannot run. Use a pure-Ruby gem, or #{ELSEWHERE}" if stems.intersect?(@native)

        "Put its Ruby files in the contribution. If it needs native code, which a sandbox cannot run, #{ELSEWHERE}"
      end
    end
  end
end

module Kernel
  alias_method :pienza_require, :require
  private :pienza_require

  module_function def require(feature)
    name = File.path(feature)
    found = Pienza::Library.find(name) { pienza_require(name) }
    String === found ? Pienza::Library.run(found, "#{name.delete_suffix(".rb")}.rb") : found
  end

  module_function def require_relative(feature)
    file = Kernel.caller_locations(1, 1).first.path
    return Kernel.require(File.absolute_path(feature, File.dirname(file))) if file.start_with?(Pienza::Library::OWN_PREFIX)

    Pienza::Library.run(Pienza::Library.take(File.path(feature), [File.dirname(file)]))
  end
end
