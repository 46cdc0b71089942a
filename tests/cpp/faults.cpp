// Gaps and mending.
#include "support.hpp"

namespace {

// Between a road to the south (0) and one to the north (1) lie three lots. Lots 2 and 3 overlap by 0.25, and lots 3 and
// 4 have a gap of 0.125 between them. Far away, shapes 5 and 6 are equal.
ShapeIndex street(bool gaps = true) {
    return ShapeIndex::build(
        {rectangle(0, -1, 12, 0), rectangle(0, 4, 12, 5), rectangle(0, 0, 4.25, 4), rectangle(4, 0, 8, 4),
         rectangle(8.125, 0, 12, 4), rectangle(50, 0, 51, 1), rectangle(50, 0, 51, 1)},
        ShapeRule().gaps(gaps));
}

// The overlaps and gaps that a mend leaves, and how much one shape grows.
Numbers outcome(const ShapeIndex &shapes, const Mend &mend, std::uint32_t id) {
    const Mended mended = shapes.mend(mend);
    const ShapeIndex after = shapes.update(Set::A, mended.ids, mended.shapes);
    double growth = 0;
    for (std::size_t at = 0; at < mended.ids.size(); at++) {
        if (mended.ids[at] == id) growth = mended.gained[at] - mended.lost[at];
    }
    return {double(after.index().count()), double(after.gap_count()), growth};
}

}  // namespace

TEST(Gaps, AreListedAndFollowEdits) {
    const ShapeIndex before = street();
    const Gap gap = before.gaps().at(0);
    EXPECT_TRUE(gap.area == 0.5 && gap.width == 1 / 8.25);
    EXPECT_EQ(gap.bounds, (std::array<double, 4>{8, 0, 8.125, 4}));
    EXPECT_EQ(gap.shapes, (Ids{0, 1, 3, 4}));
    EXPECT_TRUE(before.gap_count() == 1 && before.gaps({0, 0, 1, 1}).empty());
    const GapChanges changes = before.gap_changes(before.update(Set::A, {7}, {gap.wkb}));
    EXPECT_TRUE(changes.begun.empty() && changes.ended.size() == 1);
    EXPECT_TRUE(before.has_gaps() && !street(false).has_gaps());
    expect_refusal("gaps", [] { street(false).gaps(); });
}

TEST(Mending, GivesWhatAnUpdateTakes) {
    const ShapeIndex shapes = street();
    EXPECT_EQ(outcome(shapes, Mend(0.5).priorities({0, 0, 1, 2, 1, 0, 0}), 3), (Numbers{1, 0, 0.5}));
    EXPECT_EQ(outcome(shapes, Mend(0.5).window({7, 1, 9, 2}), 2), (Numbers{2, 0, 0}));
    EXPECT_EQ(outcome(shapes, Mend(0.5).overlaps({Pair{2, 3}}).give_to(2), 3), (Numbers{1, 1, -1}));
    EXPECT_EQ(outcome(shapes, Mend(0.5).gaps({shapes.gaps().at(0).id}).give_to(4), 4), (Numbers{2, 0, 0.5}));
    EXPECT_EQ(outcome(shapes, Mend(0.5).invalid({}), 3), (Numbers{2, 1, 0}));

    const Unmended left = shapes.mend(Mend(0)).left.at(0);
    EXPECT_TRUE(left.kind == FaultKind::Overlap && left.bounds[0] == 50 && !left.reason.empty());
    EXPECT_EQ(left.shapes, (Ids{5, 6}));
    expect_refusal("not both", [&] { shapes.mend(Mend(1).gaps({}).window({0, 0, 1, 1})); });
    expect_refusal("give_to needs", [&] { shapes.mend(Mend(1).give_to(2)); });
    EXPECT_THROW(shapes.mend(Mend(1), Options().progress([](double) { throw Thrown{0}; })), Thrown);
}
