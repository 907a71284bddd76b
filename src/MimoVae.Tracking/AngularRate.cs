using MimoVae.Channels;

namespace MimoVae.Tracking;

/// <summary>How fast an angle changes.</summary>
public readonly struct AngularRate
{
    internal AngularRate(Angle perCapture, Angle standardError)
    {
        PerCapture = perCapture;
        StandardError = standardError;
    }

    /// <summary>The change from one capture to the next.</summary>
    public Angle PerCapture { get; }

    /// <summary>The standard error of that change.</summary>
    public Angle StandardError { get; }

    /// <summary>The rate and its standard error.</summary>
    public override string ToString() => $"{PerCapture} ± {StandardError} a capture";
}
