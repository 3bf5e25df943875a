// The HDF5 calls that potmap makes, with ownership and checks. HDF5 itself prints nothing.
#pragma once

#include <hdf5.h>

#include <filesystem>
#include <optional>
#include <string>
#include <utility>
#include <vector>

namespace potmap::h5 {

using Shape = std::vector<hsize_t>;

class Handle {
 public:
  explicit Handle(hid_t id) : id_(id) {}
  Handle(Handle&& other) noexcept : id_(std::exchange(other.id_, H5I_INVALID_HID)) {}
  Handle& operator=(Handle&&) = delete;
  /// Releasing a dataset writes what HDF5 had kept back. If that fails, so does File::close.
  ~Handle();
  operator hid_t() const { return id_; }
  hid_t release() { return std::exchange(id_, H5I_INVALID_HID); }

 private:
  hid_t id_;
};

class File {
 public:
  enum class Mode : std::uint8_t { read, create, modify };
  /// Messages name `shown`. A file that cannot be read as HDF5 is refused as input.
  File(const std::filesystem::path& path, Mode mode, std::filesystem::path shown);

  /// Passes on the result of a call that succeeded.
  template <class Status>
  Status check(Status status) const {
    if (status < 0) fail();
    return status;
  }
  [[nodiscard]] Handle own(hid_t id) const { return Handle(check(id)); }
  /// All of its objects must have been released.
  void close();
  operator hid_t() const { return id_; }

  [[nodiscard]] Handle space(const Shape& shape) const;
  [[nodiscard]] Handle select(hid_t dataset, const Shape& start, const Shape& count, const Shape& stride = {}) const;
  [[nodiscard]] Handle dataset_properties() const;
  /// Groups on the way are made as needed.
  Handle create_dataset(const std::string& name, hid_t type, const Shape& shape, hid_t properties) const;
  Handle write_dataset(const std::string& name, hid_t type, const Shape& shape, const void* data) const;
  void write_text_dataset(const std::string& name, const std::string& text) const;
  void write_attribute(hid_t object, const char* name, hid_t type, const Shape& shape, const void* data) const;
  void write_attribute(hid_t object, const char* name, const std::string& text) const;

  [[nodiscard]] bool has(const std::string& name) const { return H5Lexists(id_, name.c_str(), H5P_DEFAULT) > 0; }
  [[nodiscard]] Handle dataset(const std::string& name) const { return own(H5Dopen2(id_, name.c_str(), H5P_DEFAULT)); }
  [[nodiscard]] Shape shape_of(hid_t dataset) const;
  [[nodiscard]] std::string read_text_dataset(const std::string& name) const;
  [[nodiscard]] std::string read_text_attribute(hid_t object, const char* name) const;
  void read_attribute(hid_t object, const char* name, hid_t type, hssize_t count, void* data) const;

  template <class T>
  [[nodiscard]] std::vector<T> read_dataset(const std::string& name, hid_t type) const {
    const Handle data = dataset(name);
    std::vector<T> values(check(H5Sget_simple_extent_npoints(own(H5Dget_space(data)))));
    if (!values.empty()) check(H5Dread(data, type, H5S_ALL, H5S_ALL, H5P_DEFAULT, values.data()));
    return values;
  }

 private:
  [[noreturn]] void fail() const;
  [[nodiscard]] hid_t open(const std::filesystem::path& path) const;
  [[nodiscard]] Handle text_type() const;

  std::filesystem::path shown_;
  Mode mode_;
  Handle id_;
};

/// Whether this build of HDF5 may be called from two threads at once.
bool is_thread_safe();

/// To HDF5, a percent sign in the name of a virtual dataset's source starts a pattern, unless it is doubled.
std::string source_pattern(const std::string& name);
std::string source_name(std::string pattern);

}  // namespace potmap::h5
