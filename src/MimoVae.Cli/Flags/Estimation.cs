using MimoVae.Channels;
using MimoVae.Evaluation;
using MimoVae.IO;
using MimoVae.Subspace;

namespace MimoVae.Cli;

/// <summary>An open capture file with the estimator chosen for it.</summary>
internal sealed record Estimation(CaptureFile File, AntennaArray Array, Sector Sector, UserCount Users, IChannelEstimator Estimator, string Name) : IDisposable
{
    public IEnumerable<ChannelEstimate?> Run(int? threads, CancellationToken cancellation) =>
        File.Estimate(Estimator, threads, cancellation);

    public Figure DrawSpectrum(int index)
    {
        Capture capture = File.WithGaps().ElementAt(index) ?? throw new ArgumentException($"Capture {index} was skipped, so it has no spectrum.");
        return Estimator is SpectralEstimator spectral
            ? Figures.Spectrum(spectral.Spectrum(capture), Estimator.Estimate(capture), $"Capture {index}: {Name}")
            : Figures.Spectrum(ClassicalEstimator.For(Array).WithSector(Sector).Bartlett().Spectrum(capture), Estimator.Estimate(capture), $"Capture {index}: {Name}, over Bartlett's spectrum");
    }

    public void Dispose() => (Estimator as IDisposable)?.Dispose();
}
