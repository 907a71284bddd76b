using MimoVae.Ofdm;

namespace MimoVae.Training;

/// <summary>The steps of an OFDM run, and Adam's rate at each.</summary>
/// <param name="StepsPerEpoch">The steps between two reports.</param>
/// <param name="BatchSize">The captures in one step.</param>
internal sealed record OfdmSchedule(int StepsPerEpoch, int BatchSize)
{
    /// <summary>
    /// An epoch here is a tenth of the run, since the whole run passes over the captures only about twice.
    /// </summary>
    public const int Epochs = 10;

    public const double LargestGradientNorm = 0.05;

    private const double PeakRate = 8e-3;
    private const double WarmUpSteps = 40;

    /// <summary>The rate falls to 0 over this last share of the steps.</summary>
    private const double CoolDownShare = 0.7;

    /// <summary>The default run is this many steps on batches of about this many entries of a map.</summary>
    private const int UsualSteps = 2400;
    private const int EntriesPerBatch = 16384;

    /// <summary>A large map gives a better gradient, so it needs fewer steps, though not fewer than this.</summary>
    private const int FewestSteps = 300;

    private const int LargestBatch = 4;

    /// <summary>With more passes than this over the same captures, the network starts to learn their noise.</summary>
    private const int MostPasses = 20;

    public int Steps => StepsPerEpoch * Epochs;

    public static OfdmSchedule For(MapGrid grid, int examples, int? givenSteps)
    {
        double entries = (double)grid.Delays * grid.Beams.Beams;
        int batchSize = (int)Math.Clamp(Math.Round(EntriesPerBatch / entries), 1, LargestBatch);
        double affordable = UsualSteps * Math.Min(1, EntriesPerBatch / (batchSize * entries));
        double steps = givenSteps ?? Math.Max(
            FewestSteps, Math.Min(affordable, (double)MostPasses * examples / batchSize));
        return new OfdmSchedule((int)Math.Ceiling(steps / Epochs), batchSize);
    }

    public double LearningRate(int step)
    {
        double warmUp = Math.Min(1, (step + 1) / WarmUpSteps);
        double coolDown = Math.Min(1, (1 - ((double)step / Steps)) / CoolDownShare);
        return PeakRate * warmUp * coolDown;
    }
}
