// Boost.Geometry's R-tree, packed by its range constructor, and then perhaps edited.
#define BOOST_ALLOW_DEPRECATED_HEADERS
#define BOOST_BIND_GLOBAL_PLACEHOLDERS
#include <boost/function_output_iterator.hpp>
#include <boost/geometry.hpp>
#include <boost/geometry/index/rtree.hpp>
#include <boost/version.hpp>
#include <cstring>
#include <vector>

#include "peers.hpp"

namespace bg = boost::geometry;

namespace {

struct AnyTree {
    virtual ~AnyTree() = default;
    virtual size_t items(const double *window, void **found) = 0;
    virtual size_t tags(const double *window, Sink sink) const = 0;
    virtual void move(uint32_t id, const double *from, const double *to) = 0;
};

template <int D, class Split = bg::index::linear<16>> class Tree final : public AnyTree {
    using Box = bg::model::box<bg::model::point<double, D, bg::cs::cartesian>>;
    using Value = std::pair<Box, Pair>;
    // The default would compare the boxes too, where the id is enough.
    struct SameId {
        bool operator()(const Value &a, const Value &b) const { return a.second.first == b.second.first; }
    };
    using Packed = bg::index::rtree<Value, Split, bg::index::indexable<Value>, SameId>;
    static_assert(sizeof(Value) == sizeof(Item<D>) && sizeof(Box) == 2 * D * sizeof(double));

    Packed tree;
    std::vector<Value> hits;

    static Box box_at(const double *coordinates) {
        Box box;
        std::memcpy(static_cast<void *>(&box), coordinates, sizeof box);
        return box;
    }

  public:
    Tree(const double *boxes, const Pair *tags, size_t count) {
        std::vector<Value> values;
        values.reserve(count);
        for (size_t i = 0; i < count; ++i)
            values.emplace_back(box_at(boxes + 2 * D * i), tags ? tags[i] : Pair{uint32_t(i), 0});
        tree = Packed(values);
    }

    size_t items(const double *window, void **found) override {
        hits.clear();
        tree.query(bg::index::intersects(box_at(window)), std::back_inserter(hits));
        *found = hits.data();
        return hits.size();
    }

    size_t tags(const double *window, Sink sink) const override {
        auto put = [&sink](const Value &value) { sink.put(value.second.first, value.second.second); };
        tree.query(bg::index::intersects(box_at(window)), boost::make_function_output_iterator(put));
        return sink.count;
    }

    void move(uint32_t id, const double *from, const double *to) override {
        tree.remove(Value(box_at(from), Pair{id, 0}));
        tree.insert(Value(box_at(to), Pair{id, 0}));
    }
};

} // namespace

extern "C" {

const char *peer_boost_version() { return BOOST_LIB_VERSION; }

void *peer_boost_pack(const double *boxes, const Pair *tags, size_t count, size_t dims) {
    if (dims == 2) return static_cast<AnyTree *>(new Tree<2>(boxes, tags, count));
    return static_cast<AnyTree *>(new Tree<3>(boxes, tags, count));
}

void *peer_boost_pack_rstar(const double *boxes, size_t count) {
    return static_cast<AnyTree *>(new Tree<2, bg::index::rstar<16>>(boxes, nullptr, count));
}

void peer_boost_move(void *tree, uint32_t id, const double *from, const double *to) {
    static_cast<AnyTree *>(tree)->move(id, from, to);
}

size_t peer_boost_items(void *tree, const double *window, void **found) {
    return static_cast<AnyTree *>(tree)->items(window, found);
}

size_t peer_boost_tags(void *tree, const double *window, Pair *pairs, size_t capacity) {
    return static_cast<AnyTree *>(tree)->tags(window, {pairs, capacity});
}

void peer_boost_free(void *tree) { delete static_cast<AnyTree *>(tree); }
}
