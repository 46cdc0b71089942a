// True overlaps of shapes.
#include <cmath>
#include <list>

#include "support.hpp"

namespace {

// Triangles 0 and 1 halve a square. Shape 2 overlaps each, 3 is null, and 5 overlaps 4 by one step of a double.
const std::vector<std::string> parcels = {
    polygon({0, 0, 4, 0, 0, 4}), polygon({4, 0, 4, 4, 0, 4}),
    rectangle(1, 2, 3, 3),       "",
    rectangle(10, 0, 11, 1),     rectangle(std::nextafter(11, 0), 0, 12, 1),
};

}  // namespace

TEST(Shapes, PairByEachRule) {
    const std::pair<ShapeRule, List> cases[] = {
        {{}, {{0, 2}, {1, 2}}},
        {ShapeRule().min_area(0), {{0, 2}, {1, 2}, {4, 5}}},
        {ShapeRule().touching(), {{0, 1}, {0, 2}, {1, 2}, {4, 5}}},
        {ShapeRule().min_area(1).touching(), {{1, 2}}},
    };
    for (const auto &[rule, wanted] : cases) {
        const auto &outlives_the_shapes = ShapeIndex::build(parcels, rule).index();
        EXPECT_EQ(sorted(outlives_the_shapes.query()), wanted);
    }
    EXPECT_EQ(ShapeIndex::build(parcels).empty_count(), 1u);
    EXPECT_EQ(ShapeIndex::build({}).index().count(), 0u);
}

TEST(Shapes, GiveAnOverlapsShapeAndArea) {
    const auto shapes = ShapeIndex::build_between({parcels[0], parcels[1]}, std::list<std::string_view>{parcels[2]});
    const List pairs = sorted(shapes.index().query());
    EXPECT_EQ(shapes.areas(pairs), (Numbers{0.5, 1.5}));
    const auto overlaps = shapes.overlaps(pairs);
    EXPECT_TRUE(overlaps.at(0).area == 0.5 && overlaps.at(1).area == 1.5 && shapes.overlaps({}).empty());
    const auto again = ShapeIndex::build({overlaps[0].wkb, {}, overlaps[1].wkb});
    EXPECT_EQ(again.index().get_box(Set::A, 0), (Numbers{1, 2, 2, 3}));
    EXPECT_EQ(again.index().get_box(Set::A, 2), (Numbers{1, 2, 3, 3}));
}

TEST(Shapes, MayBeReplacedInsideTheirOwnCallbacks) {
    ShapeIndex shapes = ShapeIndex::build(parcels);
    std::size_t seen = 0;
    shapes.index().visit(everywhere, [&](Pair pair) {
        shapes = shapes.update(Set::A, {}, {}, {pair.first});
        seen++;
    });
    EXPECT_TRUE(seen == 2 && shapes.index().count() == 0);
    shapes = shapes.update(Set::A, {6}, {parcels[1]});
    const auto replaces = Options().progress([&](double) { shapes = ShapeIndex::build({}); });
    EXPECT_EQ(shapes.areas(shapes.index().query(), replaces), Numbers{1.5});

    const ShapeIndex moved = std::move(shapes);
    expect_refusal("moved from", [&] { shapes.overlaps({}); });
    expect_refusal("moved from", [&] { shapes.invalid(); });
}

TEST(Shapes, BadOnesAreNamed) {
    const std::string given[] = {polygon({0, 0, 2, 2, 2, 0, 0, 2}), parcels[0].substr(0, 20), rectangle(0, 0, 2, 2)};
    expect_error(BOXPAIRS_ERROR_INVALID_BOX, "shape 1", [&] { ShapeIndex::build(given); });
    const auto shapes = ShapeIndex::build(given, {}, Options().skip_invalid(true));
    std::string listed;
    for (const auto &[id, reason] : shapes.invalid()) listed += std::to_string(id) + ": " + reason + ". ";
    EXPECT_EQ(listed, "0: a ring crosses itself. 1: unreadable WKB. ");

    expect_refusal("area", [] { ShapeIndex::build(parcels, ShapeRule().min_area(-1)); });
    expect_refusal("1 ids for 0 shapes", [&] { (void)shapes.update(Set::A, {0}, {}); });
    expect_refusal("77", [&] { shapes.areas({Pair{0, 77}}); });
    expect_refusal("no such set", [&] { shapes.invalid(Set::B); });
    auto throws = Options().progress([](double) { throw Thrown{0}; });
    EXPECT_THROW(ShapeIndex::build(parcels, {}, throws), Thrown);
    EXPECT_THROW(shapes.overlaps({Pair{0, 2}}, throws), Thrown);
}

TEST(Shapes, HaveMeasuresAndRulesThatUseThem) {
    // Shape 0 shares 1 by 4 with shape 1, and all of the 2 by 2 of shape 2.
    struct Lot {
        std::string wkb;
    };
    const Lot given[] = {{rectangle(0, 0, 4, 4)}, {rectangle(3, 0, 11, 4)}, {rectangle(0, 0, 2, 2)}};
    const auto lots = project(given, &Lot::wkb);
    EXPECT_EQ(ShapeIndex::build(lots, ShapeRule().min_width(0.9)).index().query(), (List{{0, 2}}));
    const auto half = Options().min_overlap(Measure::OfSmaller, 0.5);
    EXPECT_EQ(ShapeIndex::build(lots, {}, half).index().query(), (List{{0, 2}}));
    expect_refusal("width is -1", [&] { ShapeIndex::build(lots, ShapeRule().min_width(-1)); });

    const auto [area, width, share] = ShapeIndex::build(lots).measures({Pair{0, 1}}).at(0);
    EXPECT_EQ((Numbers{area, width, share}), (Numbers{4, 0.8, 0.25}));
    // Two degrees by two at the equator are about 222 km by 221 km.
    const auto globe = ShapeIndex::build(lots, ShapeRule().geographic());
    EXPECT_TRUE(globe.is_geographic());
    EXPECT_NEAR(globe.areas({Pair{0, 2}}).at(0), 4.92e10, 5e8);
}

TEST(Shapes, AreSavedWithTheirFlaws) {
    const auto built = ShapeIndex::build({parcels[0], parcels[1], parcels[2], polygon({10, 0, 12, 2, 12, 0, 10, 2})});
    const auto path = std::filesystem::path(testing::TempDir()) / ("shapes" + std::to_string(std::random_device()()));
    built.save(path);
    EXPECT_EQ(std::filesystem::file_size(path), built.saved_bytes());
    const ShapeIndex copies[] = {ShapeIndex::open(path), ShapeIndex::open_trusted(path),
                                 ShapeIndex::from_bytes(built.to_bytes()), built.clone()};
    std::filesystem::remove(path);
    for (const ShapeIndex &copy : copies) {
        EXPECT_EQ(copy.areas(sorted(copy.index().query())), (Numbers{0.5, 1.5}));
        EXPECT_EQ(copy.flaw_place(Set::A, 3), (std::array{11.0, 1.0}));
        EXPECT_FALSE(copy.flaw_place(Set::A, 0));
    }
    EXPECT_TRUE(copies[0].memory_beyond(built) > 0 && copies[3].memory_beyond(built) == 0);
    EXPECT_GT(built.memory_bytes(), built.index().memory_bytes());
    expect_error(BOXPAIRS_ERROR_BAD_FILE, "shapes", [&] { ShapeIndex::from_bytes(built.index().to_bytes()); });
}
