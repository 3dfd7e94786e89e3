#include "bindings/common.hpp"
#include "text/rows.hpp"

namespace pmukit::bindings {

void register_text(py::module_ m) {
  m.def("scan_rows", [](const py::bytes& source, std::size_t start, std::size_t most) {
    const std::string_view content = source;
    const auto rows = interruptible([&](Stop&) { return text::scan_rows(content, start, most); });
    return py::make_tuple(to_array(rows.values), to_array(rows.offsets), rows.end);
  });
}

}  // namespace pmukit::bindings
