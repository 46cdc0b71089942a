// Talking to the C interface: owners, statuses and arguments.
#pragma once

#include <algorithm>
#include <cstddef>
#include <cstdint>
#include <filesystem>
#include <memory>
#include <string>
#include <vector>

#include "input.hpp"

namespace boxpairs {

/// The version of the library that is linked.
inline const char *version() noexcept { return boxpairs_version(); }
/// The same version as a number, to compare with BOXPAIRS_VERSION_NUMBER.
inline std::uint32_t version_number() noexcept { return boxpairs_version_number(); }
/// Whether the library that is linked has the functions that ShapeIndex needs.
inline bool has_shapes() noexcept { return boxpairs_has_shapes(); }
/// The memory limit, in bytes, that applies when none is set.
inline std::uint64_t default_memory_limit() noexcept { return boxpairs_default_memory_limit(); }

namespace detail {

struct Free {
    void operator()(boxpairs_index *index) const noexcept { boxpairs_free(index); }
    void operator()(boxpairs_cursor *cursor) const noexcept { boxpairs_cursor_free(cursor); }
    void operator()(boxpairs_options *options) const noexcept { boxpairs_options_free(options); }
    void operator()(boxpairs_shapes *shapes) const noexcept { boxpairs_shapes_free(shapes); }
    void operator()(boxpairs_overlaps *overlaps) const noexcept { boxpairs_overlaps_free(overlaps); }
    void operator()(boxpairs_gaps *gaps) const noexcept { boxpairs_gaps_free(gaps); }
    void operator()(boxpairs_mended *mended) const noexcept { boxpairs_mended_free(mended); }
};
template <class T>
using Owner = std::unique_ptr<T, Free>;

inline boxpairs_status check(boxpairs_status status) {
    if (status < 0) throw Error(status, boxpairs_status_message(status));
    return status;
}

inline boxpairs_status check(boxpairs_status status, const boxpairs_error &error) {
    if (status >= 0) return status;
    if (error.box == UINT64_MAX) throw Error(status, error.message);
    throw Error(status, error.message, static_cast<std::uint32_t>(error.box));
}

inline std::size_t box_count(const Boxes &sides, std::uint32_t dims) {
    if (dims < 1 || dims > BOXPAIRS_MAX_DIMS) {
        refuse("dims is " + std::to_string(dims) + ", but must be from 1 to " + std::to_string(BOXPAIRS_MAX_DIMS));
    }
    if (sides.width().value_or(2 * dims) != 2 * dims) {
        refuse("each row has " + std::to_string(*sides.width()) + " numbers, but a box has 2 * dims, which is " +
               std::to_string(2 * dims));
    }
    if (sides.size() % (2 * dims) != 0) {
        refuse(std::to_string(sides.size()) + " numbers do not make whole boxes of " + std::to_string(2 * dims));
    }
    return sides.size() / (2 * dims);
}

inline void one_each(const Ids &ids, std::size_t count, const char *things) {
    if (ids.size() == count) return;
    refuse("there are " + std::to_string(ids.size()) + " ids for " + std::to_string(count) + " " + things);
}

inline std::string path_text(const std::filesystem::path &path) {
    auto text = path.u8string();
    if (std::count(text.begin(), text.end(), 0) > 0) refuse("the path has a NUL in it");
    return {text.begin(), text.end()};
}

template <class Enum>
std::uint32_t code(Enum value) noexcept {
    return static_cast<std::uint32_t>(value);
}

inline boxpairs_pair *native(Span<Pair> pairs) { return reinterpret_cast<boxpairs_pair *>(pairs.data()); }
inline const boxpairs_pair *native(Span<const Pair> pairs) {
    return reinterpret_cast<const boxpairs_pair *>(pairs.data());
}

/// Makes a C call that ends in `ids, capacity, total`, and makes it again if the ids did not fit.
template <class Function, class... Arguments>
std::vector<std::uint32_t> list_ids(std::size_t likely, Function function, Arguments... arguments) {
    std::vector<std::uint32_t> ids(likely);
    for (boxpairs_status status = BOXPAIRS_MORE; status == BOXPAIRS_MORE;) {
        std::size_t total;
        status = check(function(arguments..., ids.data(), ids.size(), &total));
        ids.resize(total);
    }
    return ids;
}

}  // namespace detail

}  // namespace boxpairs
