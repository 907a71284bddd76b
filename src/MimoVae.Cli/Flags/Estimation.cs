using MimoVae.Channels;
using MimoVae.Evaluation;
using MimoVae.IO;
using MimoVae.Subspace;

namespace MimoVae.Cli;

/// <summary>An open capture file with the estimator chosen for it.</summary>
internal sealed record Estimation(
    CaptureFile File,
    AntennaArray Array,
    Sector Sector,
    UserCount Users,
    IChannelEstimator Estimator,
    string Name) : IDisposable
{
    /// <summary>What <see cref="Run"/> has seen of the receiver so far.</summary>
    public ReceiverHealth Health { get; } = new();

    public IEnumerable<ChannelEstimate?> Run(int? threads, CancellationToken cancellation) => File.Estimate(batch =>
    {
        foreach (Capture capture in batch)
        {
            Health.Add(capture);
        }

        return Estimator.EstimateAll(batch, threads, cancellation);
    });

    public Figure DrawSpectrum(int index)
    {
        Capture capture = File.WithGaps().ElementAt(index)
            ?? throw new ArgumentException($"Capture {index} was skipped, so it has no spectrum.");
        var own = Estimator as SpectralEstimator;
        SpectralEstimator spectral = own ?? ClassicalEstimator.For(Array).WithSector(Sector).Bartlett();
        string title = own is null ? $"Capture {index}: {Name}, over Bartlett's spectrum" : $"Capture {index}: {Name}";
        return Figures.Spectrum(spectral.Spectrum(capture), Estimator.Estimate(capture), title);
    }

    public void Dispose() => (Estimator as IDisposable)?.Dispose();
}
