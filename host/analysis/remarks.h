// What a user should hear about the solid that was built, and about where the maps lie in it.
#pragma once

#include <span>

#include "host/cell/formula.h"
#include "host/job/job.h"
#include "host/table/model.h"

namespace potmap {

/// All of a particle; or what islands, pits and single defects add to a crystal, less what they take away.
struct FiniteContent {
  Composition composition;
  double net_charge = 0;
};
/// Nothing if none of these bodies has a finite part.
std::optional<FiniteContent> finite_content(std::span<const Body> bodies);

/// make_model, with notes on what its particles, islands and pits hold, and on terminations of lower energy.
SharedModel make_model_with_remarks(Problem problem, Notices& notices, Scrutiny scrutiny = Scrutiny::full);

/// Warns if adatoms or other parts lie in or over a plane whose height counts from the first cut. `what` names it.
void warn_of_ions_over(const Solid& solid, const Grid& plane, const std::string& what, const std::string& where,
                       Notices& notices);

/// The job's maps in its model, checked.
std::vector<MapSpec> place_checked_maps(const Job& job, const Model& model, Notices& notices);

}  // namespace potmap
