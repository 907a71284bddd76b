namespace MimoVae.Ofdm;

/// <summary>
/// The architecture that the managed network and the one in TorchSharp share. It is part of the model's format.
/// <para>
/// The network finds x, a gain for each entry of the angle-delay map, such that the fixed decoder A·x is the channel.
/// Each stage looks at the logarithms of some power maps, and gives every entry a gate g in 0…1 and a step s. It then
/// repeats x ← g ∘ (x + s ∘ Aᴴ·residual). Held still, such gates lead to the posterior mean of gains whose variances
/// are g·s/(1 − g), so they say where the power lies.
/// </para>
/// </summary>
internal static class NetworkShape
{
    /// <summary>The channels of the state that passes from stage to stage.</summary>
    public const int Width = 16;

    /// <summary>
    /// The first stage sees the pilots' power: as it is, as the site would have it, windowed, by delay and by beam.
    /// </summary>
    public const int FirstFeatures = 5;

    /// <summary>A later stage sees the power of x + Aᴴ·residual, of Aᴴ·residual, and of x.</summary>
    public const int LaterFeatures = 3;

    /// <summary>A feature is log(FeatureScale · (1 + power over noise)), which is about 0 for noise.</summary>
    public const float FeatureScale = 0.5f;

    /// <summary>
    /// A gate's logit adds this many times the first feature, so an untrained stage is already a shrinkage.
    /// </summary>
    public const float GateSlope = 2;

    /// <summary>A step, and an entry's error per unit of gate, lie between 0 and this.</summary>
    public const float LargestFactor = 4;

    /// <summary>The terms of <see cref="EdgeTerm"/>.</summary>
    public const int EdgeTerms = 2;

    /// <summary>The least SNR that scales the site's map.</summary>
    public const float LeastSnr = 0.01f;

    /// <summary>
    /// For each stage, the distance in delay between its convolution's taps; 0 for a stage without one.
    /// </summary>
    public static ReadOnlySpan<int> Dilations => [1, 2, 1, 0, 0];

    public static int Stages => Dilations.Length;

    /// <summary>
    /// The channels into which a map is folded: one for each entry of a cell, which is a beam wide and a delay long.
    /// </summary>
    public static int Fold(MapGrid grid) => grid.Beams.Parts * MapGrid.Oversampling;

    public static int Features(int stage) => stage == 0 ? FirstFeatures : LaterFeatures;

    /// <summary>
    /// Every stage but the first takes a second step, on a residual weighted by exp(a learned sum of these terms).
    /// Steps converge slowest at the edges of the band and the aperture, and the weights make up for that.
    /// </summary>
    /// <param name="term">Which term.</param>
    /// <param name="place">The place in the band or aperture, from −1 to 1.</param>
    public static double EdgeTerm(int term, double place) => term == 0
        ? (2 * Math.Pow(place, 2)) - 0.6
        : (2 * Math.Pow(place, 12)) - 0.2;

    /// <summary>
    /// The window of the first stage's third feature, with a mean power of 1. It shows weak paths beside strong ones.
    /// </summary>
    public static Weighting Window(MapGrid grid) => new Weighting(grid).Shaped(grid, Cosine, Cosine);

    private static double Cosine(double place) => Math.Sqrt(2) * Weighting.Taper(place, strength: 1);
}
