// The floor for MAPS maps of 2^24 doubles: the same bytes streamed through HDF5 and synced, with nothing computed.
#include <fcntl.h>
#include <hdf5.h>
#include <unistd.h>

#include <cstdio>
#include <cstdlib>
#include <vector>

int main(int argc, char** argv) {
  if (argc != 3) return std::fputs("usage: write_floor FILE MAPS\n", stderr), 2;
  const hsize_t total = std::strtoull(argv[2], nullptr, 10) << 24, part = hsize_t{1} << 17;
  const std::vector<double> values(part, 0.5);
  const hid_t file = H5Fcreate(argv[1], H5F_ACC_TRUNC, H5P_DEFAULT, H5P_DEFAULT);
  const hid_t whole = H5Screate_simple(1, &total, nullptr), piece = H5Screate_simple(1, &part, nullptr);
  const hid_t dataset = H5Dcreate2(file, "values", H5T_NATIVE_DOUBLE, whole, H5P_DEFAULT, H5P_DEFAULT, H5P_DEFAULT);
  for (hsize_t first = 0; first < total; first += part)
    if (H5Sselect_hyperslab(whole, H5S_SELECT_SET, &first, nullptr, &part, nullptr) < 0 ||
        H5Dwrite(dataset, H5T_NATIVE_DOUBLE, piece, whole, H5P_DEFAULT, values.data()) < 0)
      return 1;
  if (H5Dclose(dataset) < 0 || H5Fclose(file) < 0) return 1;
  return fsync(open(argv[1], O_RDWR)) == 0 ? 0 : 1;
}
