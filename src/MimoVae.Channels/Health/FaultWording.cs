using System.Globalization;

namespace MimoVae.Channels;

/// <summary>Puts a fault into words: what was found, where, how large, and what to do.</summary>
internal static class FaultWording
{
    private const int MostListed = 8;
    private const double Percent = 100;

    public static string Describe(ReceiverFaultKind kind, Finding[] findings, int elementsInArray)
    {
        string where = Name(findings, elementsInArray);
        return kind switch
        {
            ReceiverFaultKind.SilentElement =>
                $"No samples from {where}: only zeros or one constant, in {Range(findings, "0.##", Percent)}% of the captures. "
                + "Check that the channel is switched on and recorded.",
            ReceiverFaultKind.DeadElement =>
                $"Little or no signal at {where}: at least {Number(findings.Min(finding => finding.Size), "0")} dB less than at the others. "
                + "Check the antenna and its cable, and that the channel starts with the others.",
            ReceiverFaultKind.WeakElement =>
                $"Weak signal at {where}: {Range(findings, "0")} dB less than at the others. "
                + "Check the cable and the gain setting, and move the source to rule out a null of multipath.",
            ReceiverFaultKind.DuplicatedElement =>
                $"Duplicated channel: {List(findings, Copy)}. Check which channel is recorded into which row or file.",
            ReceiverFaultKind.LateElement =>
                $"Channels out of step: {List(findings, Delay)}. "
                + "Start all channels on one trigger, or shift the samples back by that much.",
            ReceiverFaultKind.Clipping =>
                $"Clipping at {where}: {Range(findings, "0.#", Percent)}% of the I and Q values lie at the limit, "
                + "which makes false users. Lower the receiver's gain.",
            ReceiverFaultKind.DcOffset =>
                $"DC offset at {where}: {Range(findings, "0")} dB relative to the rest of the signal, which can pass for a user. "
                + "Remove it (--remove-dc) or learn it (calibrate --learn-noise), unless it is a user's steady carrier at 0 Hz.",
            ReceiverFaultKind.IqImbalance =>
                $"I/Q imbalance at {where}: each source has an image of {Range(findings, "0")} dB, mirrored about boresight. "
                + "Turn on the radio's I/Q correction, or tune to one side of the signal and filter the image out.",
            ReceiverFaultKind.CorrelatedNoise =>
                $"Noise correlated in time at {where}: about {Range(findings, "0.#")} snapshots are worth one. "
                + "The band is narrower than the sample rate, so decimate the recording or use longer captures. "
                + "If the snapshots are subcarriers, this can be multipath and no fault.",
            _ => throw new ArgumentOutOfRangeException(nameof(kind)),
        };
    }

    private static string Name(Finding[] findings, int elementsInArray)
    {
        if (findings.Length == elementsInArray)
        {
            return "all elements";
        }

        string numbers = List(findings, finding => Number(finding.Element, "0"));
        return findings.Length == 1 ? $"element {numbers}" : $"elements {numbers}";
    }

    private static string Copy(Finding finding) =>
        $"element {finding.Element} has the very samples of element {Number(finding.Size, "0")}";

    private static string Delay(Finding finding) =>
        $"element {finding.Element} is {Number(Math.Abs(finding.Size), "0")} snapshot(s) {(finding.Size > 0 ? "late" : "early")}";

    private static string List(Finding[] findings, Func<Finding, string> describe)
    {
        string listed = string.Join(", ", findings.Take(MostListed).Select(describe));
        return findings.Length > MostListed ? $"{listed} and {findings.Length - MostListed} more" : listed;
    }

    private static string Range(Finding[] findings, string format, double scale = 1)
    {
        string least = Number(scale * findings.Min(finding => finding.Size), format);
        string most = Number(scale * findings.Max(finding => finding.Size), format);
        return least == most ? least : $"{least} to {most}";
    }

    private static string Number(double value, string format)
    {
        string text = value.ToString(format, CultureInfo.InvariantCulture);
        return text == "-0" ? "0" : text;
    }
}
