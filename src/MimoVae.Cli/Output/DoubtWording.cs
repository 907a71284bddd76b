using MimoVae.Channels;

namespace MimoVae.Cli;

/// <summary>An estimate's doubts in plain words.</summary>
internal static class DoubtWording
{
    private static readonly Wording[] All =
    [
        new(
            Doubts.ImpossibleDirection,
            "impossible direction",
            "the phase runs across the array faster than any direction allows",
            "The spacing is probably in metres: give the carrier too, such as --frequency 2.44e9"),
        new(
            Doubts.NotConverged,
            "not converged",
            "the fit did not settle",
            "Do not rely on these; fewer users or more snapshots may help"),
        new(
            Doubts.SourceLeftOver,
            "source left over",
            "a source is left over",
            "Ask for more users, or for a range such as --users 0:5"),
        new(
            Doubts.WeakUser,
            "weak user",
            "a user is hardly stronger than the noise",
            "Ask for fewer users, or for a range such as --users 0:5"),
        new(
            Doubts.SourceOutsideSector,
            "source outside the sector",
            "a source lies outside the sector",
            "If it is a user, widen the sector, such as --sector -90:90"),
        new(
            Doubts.AtSectorEdge,
            "at the sector's edge",
            "a user is pinned to the sector's edge, and may lie beyond it",
            "Widen the sector to see"),
        new(
            Doubts.FaultyElement,
            "faulty element",
            "an element is dead or disagrees with the others",
            "Check its antenna and cable"),
        new(
            Doubts.ArrayMismatch,
            "array mismatch",
            "the array's response departs from its description, so the error bars were widened",
            "Check the geometry, or calibrate the array to narrow them"),
        new(
            Doubts.CorrelatedSnapshots,
            "correlated snapshots",
            "the noise is correlated in time, so the snapshots were counted for fewer",
            "Longer captures narrow the error bars"),
        new(
            Doubts.DcOffset,
            "DC offset",
            "the samples have a constant offset, which can pass for a user",
            "Add --remove-dc, unless it is a user's steady carrier"),
        new(
            Doubts.IqImage,
            "I/Q image",
            "an imbalance between I and Q mirrors a user, and the image was left out",
            "Turn on the radio's I/Q correction"),
    ];

    public static IEnumerable<Wording> Of(Doubts doubts) =>
        doubts == Doubts.None ? [] : All.Where(wording => doubts.HasFlag(wording.Doubt));

    /// <summary>A doubt's short name, what it says of a capture, and what to do about it.</summary>
    internal sealed record Wording(Doubts Doubt, string Name, string Meaning, string Fix);
}
