// Sorts those charges into bins, and gathers the ones near a box.
#include "host/mesh/mesh_cell.h"

#include <algorithm>

#include "host/base/lists.h"
#include "kernels/parallel.h"

namespace potmap {

MeshCell::MeshCell(const PeriodicCharges& charges, const WideBasis& lattice, std::vector<Cloud> clouds, double bin_side)
    : lattice_(lattice), reciprocal_(dual(lattice_)), clouds_(std::move(clouds)) {
  const std::size_t count = charges.count;
  Int3 counts;
  for (int axis = 0; axis < 3; ++axis)
    counts[axis] = std::clamp<std::int64_t>(std::llrint(1 / (norm(reciprocal_[axis]) * bin_side)), 1,
                                            static_cast<std::int64_t>(count));
  bins_ = Bins(counts);
  std::vector<BinnedIon> unsorted(count);
  std::vector<int> homes(count);
  parallel_items(count, [&](std::size_t n) {
    const PeriodicCharges::Ion ion = charges.at(n);
    const Fractional at = narrow(fractionalize(ion.position, reciprocal_));
    const Wide3 position = ion.position - combine(rounded_down(at), lattice_);
    unsorted[n] = {narrow(position), narrow(position - widen(narrow(position))), ion.charge,
                   static_cast<int>(std::ranges::find(clouds_, ion.cloud) - clouds_.begin())};
    homes[n] = bins_.bin_of(wrapped(at));
  });
  ions_ = mapped(bins_.fill(homes), [&](int index) { return unsorted[index]; });
}

void MeshCell::gather(const Wide3& centre, const Basis& frame, const Extent& box, double radius,
                      std::vector<Charge>& charges, std::vector<int>& kinds) const {
  const WideFractional middle = fractionalize(centre + widen(combine(box.middle, frame)), reciprocal_);
  const WideFractional home = as_fractional(widen(rounded_down(narrow(middle))));
  Fractional reach;
  for (int axis = 0; axis < 3; ++axis) {
    const Vec3 normal = project(frame, narrow(reciprocal_[axis]));
    reach[axis] = dot(magnitudes(normal), box.half) + radius * norm(normal);
  }
  bins_.for_each_run(narrow(middle - home), reach, [&](int first, int end, const Fractional& image) {
    const Wide3 shift = orthogonalize(home + widen(image), lattice_) - centre;
    const Vec3 rounded = narrow(shift), rest = narrow(shift - widen(rounded));
    for (int n = first; n < end; ++n)
      if (const Vec3 position = (ions_[n].rounded + rounded) + (ions_[n].rest + rest);
          box.distance2(project(frame, position)) < radius * radius) {
        charges.push_back(charge_at(position, ions_[n].charge));
        kinds.push_back(ions_[n].kind);
      }
  });
}

}  // namespace potmap
