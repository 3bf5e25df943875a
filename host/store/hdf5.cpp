// Wraps HDF5's C interface, and turns its failures into messages.
#include "host/store/hdf5.h"

#include <cerrno>
#include <cstdlib>
#include <cstring>

#include "host/base/error.h"
#include "host/store/file.h"

namespace potmap::h5 {
namespace {

/// The errno of a release that failed since this thread last opened a file for writing.
thread_local int release_error = 0;

/// The errno behind the latest failure. HDF5 goes on to other system calls after one, but quotes it in its messages.
int errno_of_failure() {
  int error = errno == 0 ? EIO : errno;
  const auto look = [](unsigned, const H5E_error2_t* entry, void* found) {
    const char* quoted = entry->desc ? std::strstr(entry->desc, "errno = ") : nullptr;
    if (quoted) *static_cast<int*>(found) = std::atoi(quoted + std::strlen("errno = "));
    return 0;
  };
  H5Ewalk2(H5E_DEFAULT, H5E_WALK_DOWNWARD, look, &error);
  return error;
}

std::string adopt(char* text) {
  std::string copy = text ? text : "";
  H5free_memory(text);
  return copy;
}

}  // namespace

bool is_thread_safe() {
  hbool_t safe = false;
  return H5is_library_threadsafe(&safe) >= 0 && safe;
}

Handle::~Handle() {
  if (id_ >= 0 && H5Idec_ref(id_) < 0) release_error = errno_of_failure();
}

File::File(const std::filesystem::path& path, Mode mode, std::filesystem::path shown)
    : shown_(std::move(shown)), mode_(mode), id_(open(path)) {}

hid_t File::open(const std::filesystem::path& path) const {
  // HDF5's own clean-up at exit crashes on a file that could not be closed, as on a full disk.
  [[maybe_unused]] static const herr_t once = H5dont_atexit();
  H5Eset_auto2(H5E_DEFAULT, nullptr, nullptr);
  errno = 0;
  if (mode_ != Mode::read) release_error = 0;
  const Handle access = own(H5Pcreate(H5P_FILE_ACCESS));
  check(H5Pset_file_locking(access, false, true));  // PendingFile holds the lock, and finished files never change
  constexpr hsize_t page = 4096;
  check(H5Pset_alignment(access, 256 * page, page));
  if (mode_ == Mode::create) return check(H5Fcreate(path.c_str(), H5F_ACC_EXCL, H5P_DEFAULT, access));
  const hid_t id = H5Fopen(path.c_str(), mode_ == Mode::read ? H5F_ACC_RDONLY : H5F_ACC_RDWR, access);
  if (id < 0 && mode_ == Mode::read)
    refuse(shown_.string(), "this is missing, cut short, or not an HDF5 file. Give the .h5 file of a map.");
  return check(id);
}

void File::close() {
  check(H5Fclose(id_.release()));
  if (release_error != 0) fail_to_write(shown_, release_error);
}

void File::fail() const {
  if (mode_ != Mode::read) fail_to_write(shown_, errno_of_failure());
  throw std::runtime_error(
      fmt::format("{} is damaged: part of it cannot be read. Run its job again.", shown_.string()));
}

Handle File::space(const Shape& shape) const {
  return own(shape.empty() ? H5Screate(H5S_SCALAR)
                           : H5Screate_simple(static_cast<int>(shape.size()), shape.data(), nullptr));
}

Handle File::select(hid_t dataset, const Shape& start, const Shape& count, const Shape& stride) const {
  Handle selection = own(H5Dget_space(dataset));
  check(H5Sselect_hyperslab(selection, H5S_SELECT_SET, start.data(), stride.empty() ? nullptr : stride.data(),
                            count.data(), nullptr));
  return selection;
}

Handle File::dataset_properties() const {
  Handle properties = own(H5Pcreate(H5P_DATASET_CREATE));
  check(H5Pset_obj_track_times(properties, false));
  return properties;
}

Handle File::create_dataset(const std::string& name, hid_t type, const Shape& shape, hid_t properties) const {
  const Handle link = own(H5Pcreate(H5P_LINK_CREATE));
  check(H5Pset_create_intermediate_group(link, 1));
  return own(H5Dcreate2(id_, name.c_str(), type, space(shape), link, properties, H5P_DEFAULT));
}

Handle File::write_dataset(const std::string& name, hid_t type, const Shape& shape, const void* data) const {
  Handle dataset = create_dataset(name, type, shape, dataset_properties());
  if (data) check(H5Dwrite(dataset, type, H5S_ALL, H5S_ALL, H5P_DEFAULT, data));
  return dataset;
}

Handle File::text_type() const {
  Handle type = own(H5Tcopy(H5T_C_S1));
  check(H5Tset_size(type, H5T_VARIABLE));
  check(H5Tset_cset(type, H5T_CSET_UTF8));
  return type;
}

void File::write_text_dataset(const std::string& name, const std::string& text) const {
  const char* start = text.c_str();
  write_dataset(name, text_type(), {}, &start);
}

void File::write_attribute(hid_t object, const char* name, hid_t type, const Shape& shape, const void* data) const {
  check(H5Awrite(own(H5Acreate2(object, name, type, space(shape), H5P_DEFAULT, H5P_DEFAULT)), type, data));
}

void File::write_attribute(hid_t object, const char* name, const std::string& text) const {
  const char* start = text.c_str();
  write_attribute(object, name, text_type(), {}, &start);
}

Shape File::shape_of(hid_t dataset) const {
  const Handle extent = own(H5Dget_space(dataset));
  Shape shape(check(H5Sget_simple_extent_ndims(extent)));
  check(H5Sget_simple_extent_dims(extent, shape.data(), nullptr));
  return shape;
}

std::string File::read_text_dataset(const std::string& name) const {
  const std::vector<char*> texts = read_dataset<char*>(name, text_type());
  if (texts.size() != 1) fail();
  return adopt(texts[0]);
}

std::string File::read_text_attribute(hid_t object, const char* name) const {
  char* text = nullptr;
  read_attribute(object, name, text_type(), 1, &text);
  return adopt(text);
}

void File::read_attribute(hid_t object, const char* name, hid_t type, hssize_t count, void* data) const {
  const Handle attribute = own(H5Aopen(object, name, H5P_DEFAULT));
  if (H5Sget_simple_extent_npoints(own(H5Aget_space(attribute))) != count) fail();
  check(H5Aread(attribute, type, data));
}

std::string source_pattern(const std::string& name) {
  std::string pattern;
  for (const char letter : name) pattern.append(letter == '%' ? 2 : 1, letter);
  return pattern;
}

std::string source_name(std::string pattern) {
  for (std::size_t at = pattern.find("%%"); at != std::string::npos; at = pattern.find("%%", at + 1))
    pattern.erase(at, 1);
  return pattern;
}

}  // namespace potmap::h5
