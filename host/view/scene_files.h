// A scene as files that ParaView reads.
#pragma once

#include "host/view/scene.h"

namespace potmap {

/// The data go into VTK's XML files, and the choices into scene.json, all in this folder.
void write_scene(const Scene& scene, const std::filesystem::path& folder);

}  // namespace potmap
