// The reader of a stored map.
#pragma once

#include <filesystem>
#include <list>
#include <vector>

#include "host/store/layout.h"

namespace potmap {

/// A map file, opened for reading.
class StoredMap {
 public:
  /// Refuses a file that is not a map, or is of a later format. A map's .xmf stands for its .h5.
  explicit StoredMap(std::filesystem::path path);
  StoredMap(const StoredMap&) = delete;
  StoredMap& operator=(const StoredMap&) = delete;

  [[nodiscard]] const std::filesystem::path& path() const { return path_; }
  [[nodiscard]] const Grid& grid() const { return grid_; }
  [[nodiscard]] const std::vector<StoredQuantity>& quantities() const { return quantities_; }
  /// Refuses one that the map lacks.
  void require(const StoredQuantity& quantity) const;
  [[nodiscard]] bool single_precision() const;
  [[nodiscard]] std::string attribute(const char* name) const { return file_.read_text_attribute(file_, name); }
  [[nodiscard]] std::string units() const { return file_.read_text_attribute(file_.dataset("potential"), "units"); }
  [[nodiscard]] std::string job_text() const { return file_.read_text_dataset("job"); }
  /// The stored job, with its one map, whose place is settled.
  [[nodiscard]] Job job() const;

  /// `block.size` points, `stride` apart, with a point's components together.
  [[nodiscard]] std::vector<double> read(const StoredQuantity& quantity, const Block& block,
                                         const Int3& stride = {1, 1, 1}) const;
  [[nodiscard]] std::vector<double> read_points(const StoredQuantity& quantity, const std::vector<Int3>& indices) const;
  [[nodiscard]] std::vector<PlacedIon> ions() const;
  [[nodiscard]] std::int64_t ion_count() const;
  /// At most `most` of the points on ions.
  [[nodiscard]] std::vector<Int3> on_ion(std::int64_t most) const;

  /// False if the map lies in pieces and one of them is gone.
  [[nodiscard]] bool has_all_pieces() const { return has_all_pieces_; }
  /// Reads all of a dataset's values, and compares them with its checksum.
  [[nodiscard]] bool checksum_holds(const StoredQuantity& quantity) const;

 private:
  /// The layers from `first` to before `end`, and the file that holds them: the map's own, or a piece.
  struct Slab {
    std::int64_t first, end;
    const h5::File* file;
  };
  void open_slabs();
  /// What lies in a missing piece is NaN.
  template <class Value>
  [[nodiscard]] std::vector<Value> read_as(hid_t type, const StoredQuantity& quantity, const Block& block,
                                           const Int3& stride) const;

  std::filesystem::path path_;
  h5::File file_;
  std::list<h5::File> pieces_;
  std::vector<Slab> slabs_;
  bool has_all_pieces_ = true;
  Grid grid_;
  std::vector<StoredQuantity> quantities_;
};

}  // namespace potmap
