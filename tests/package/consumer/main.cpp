// A user's program: it sees only the installed headers and library.
#include <potmap/potmap.h>

#include <cmath>
#include <cstdio>

int main() {
  potmap::CrystalSettings settings;
  settings.reduced_units = true;
  const potmap::Crystal salt = potmap::Crystal::load("NaCl", settings);
  const double potential = salt.cut({0, 0, 1}).at({{0, 0, 1}}).potential[0];
  std::printf("%.12f one spacing above a cation\n", potential);
  try {
    static_cast<void>(salt.cut({1, 1, 1}));
  } catch (const potmap::InputError&) {  // a polar face
    return std::abs(potential - 0.066010983960179) < 1e-12 ? 0 : 1;
  }
  return 1;
}
