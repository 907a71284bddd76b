using System.Runtime.CompilerServices;

namespace MimoVae.Channels;

/// <summary>The argument checks that several types share, so that one fault has one message.</summary>
internal static class Guard
{
    public static void InRange(double value, double minimum, double maximum, string what, [CallerArgumentExpression(nameof(value))] string? name = null)
    {
        if (!(value >= minimum && value <= maximum))
        {
            throw new ArgumentOutOfRangeException(name, FormattableString.Invariant($"{what} must be between {minimum} and {maximum}; got {value}."));
        }
    }

    public static void Positive(double value, string what, [CallerArgumentExpression(nameof(value))] string? name = null)
    {
        if (!(value > 0 && double.IsFinite(value)))
        {
            throw new ArgumentOutOfRangeException(name, FormattableString.Invariant($"{what} must be a positive number; got {value}."));
        }
    }

    public static void Elements(long elements) => InRange(elements, 2, Limits.Elements, "The number of elements");

    public static void CaptureShape(long elements, long snapshots)
    {
        Elements(elements);
        InRange(snapshots, 1, Math.Min(Limits.Snapshots, Limits.SamplesPerCapture / elements), "The number of snapshots in a capture");
    }

    public static void CaptureFits(Capture capture, AntennaArray array)
    {
        ArgumentNullException.ThrowIfNull(capture);
        if (capture.Elements != array.Elements)
        {
            throw new ArgumentException(
                $"The capture has {capture.Elements} elements but the array has {array.Elements}. "
                + "Check that its rows are elements and its columns snapshots, and that it comes from this array.",
                nameof(capture));
        }
    }

    public static void FewerUsersThanElements(int users, AntennaArray array)
    {
        if (users >= array.Elements)
        {
            throw new ArgumentException(
                $"{users} users need at least {users + 1} elements, and the array has {array.Elements}. "
                + "Ask for fewer users; only KR-MUSIC finds as many users as elements.",
                nameof(users));
        }
    }

    public static ArgumentException AllZeroCapture() =>
        new("The capture is all zeros, so it holds no direction. Check that the receiver was running, or leave this capture out.");
}
