using System.Numerics;
using MimoVae.Channels;
using MimoVae.Evaluation;
using MimoVae.IO;

namespace MimoVae.Cli;

/// <summary>One-line summaries for people.</summary>
internal static class Descriptions
{
    private const int ValuesShown = 6;
    private const int LargestPreviewed = 1 << 16;

    /// <summary>The users, and in brackets the status and doubts that deserve a word.</summary>
    public static string Of(ChannelEstimate? estimate)
    {
        if (estimate is null)
        {
            return "skipped";
        }

        string[] status = estimate.Status switch
        {
            FitStatus.PoorFit => ["poor fit"],
            FitStatus.Unresolved => ["unresolved"],
            _ => [],
        };
        string[] remarks = [.. status, .. DoubtWording.Of(estimate.Doubts).Select(wording => wording.Name)];
        string users = string.Join("; ", estimate.Users.Select(Of).DefaultIfEmpty("no users"));
        return remarks.Length == 0 ? users : $"{users} ({string.Join(", ", remarks)})";
    }

    public static string Of(ArrayCalibration calibration)
    {
        Complex[] live = [.. calibration.ElementResponses.Where(response => response != 0)];
        double[] gains = [.. live.Select(LevelDb)];
        double[] phases = [.. live.Select(response => double.RadiansToDegrees(response.Phase))];
        int elements = calibration.ElementResponses.Count;
        string dead = live.Length == elements ? "" : $", and {elements - live.Length} of them dead";
        string coupling = calibration.Coupling == 0 ? "" : $", coupling {LevelDb(calibration.Coupling):F1} dB";
        return $"{elements} elements with gains from {gains.Min():F1} to {gains.Max():F1} dB "
            + $"and phases from {phases.Min():F0}° to {phases.Max():F0}°{dead}{coupling}";
    }

    /// <summary>Prints a line for each part of a calibration.</summary>
    public static void PrintCalibration(this Terminal terminal, ArrayCalibration? calibration)
    {
        terminal.Print("Calibration", calibration is null ? "none" : Of(calibration));
        terminal.PrintParts(calibration);
    }

    /// <summary>Prints a line for each part beyond the gains and phases.</summary>
    public static void PrintParts(this Terminal terminal, ArrayCalibration? calibration)
    {
        foreach ((string label, string text) in calibration is null ? [] : CalibrationReport.Of(calibration))
        {
            terminal.Print(label, text);
        }
    }

    /// <summary>An array's name, shape and type and, if it is small, its first values in row-major order.</summary>
    public static string Of(NumericArray array)
    {
        long length = array.Shape.Aggregate(1L, (product, axis) => product * axis);
        Complex[] values = length <= LargestPreviewed ? array.ReadComplex() : [];
        return values.Length > 0 ? $"{array}: {List(values, array.IsComplex)}" : $"{array}";
    }

    public static string List(IReadOnlyList<Complex> values, bool complex)
    {
        string shown = string.Join(", ", values.Take(ValuesShown).Select(value => complex ? Of(value) : $"{value.Real:G4}"));
        return values.Count > ValuesShown ? $"{shown}, …" : shown;
    }

    private static string Of(UserEstimate user)
    {
        string direction = (user.AzimuthStandardError ?? user.BearingStandardError) is { } error
            ? $"{user.Direction} ± {error}"
            : $"{user.Direction}";
        if (user.Mark is not { } track)
        {
            return direction;
        }

        string rate = $"{(track.AzimuthRate ?? track.BearingRate)?.PerCapture.Degrees:+0.###;-0.###;0}° a capture";
        return $"track {track.Id} at {direction}, {rate}{(track.IsCoasting ? ", coasting" : "")}";
    }

    private static string Of(Complex value) =>
        $"{value.Real:G4}{(value.Imaginary < 0 ? '-' : '+')}{Math.Abs(value.Imaginary):G4}i";

    private static double LevelDb(Complex amplitude) => 20 * Math.Log10(amplitude.Magnitude);
}
