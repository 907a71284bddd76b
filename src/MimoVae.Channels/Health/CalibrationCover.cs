namespace MimoVae.Channels;

/// <summary>Tells the faults that a calibration allows for, which need no warning, from those that it does not.</summary>
internal static class CalibrationCover
{
    /// <summary>The calibration may understate an element's loss by this much.</summary>
    private const double ToleranceDb = 3;

    /// <summary>An element that the calibration puts this far down has no say in an estimate, however dead it is.</summary>
    private const double DeadLossDb = 20;

    public static bool Covers(this ArrayCalibration? calibration, ReceiverFault fault)
    {
        if (calibration is null)
        {
            return false;
        }

        double[] powers = [.. calibration.ElementResponses.Select(response => response.Magnitude * response.Magnitude)];
        double median = powers.Order().ElementAt(powers.Length / 2);
        return fault.Kind switch
        {
            ReceiverFaultKind.DcOffset => calibration.Offsets is not null,
            ReceiverFaultKind.SilentElement => fault.Elements.All(element => Expects(element, DeadLossDb)),
            ReceiverFaultKind.DeadElement or ReceiverFaultKind.WeakElement => fault.Elements.Zip(fault.Sizes, Expects).All(known => known),
            _ => false,
        };

        bool Expects(int element, double lossDb) =>
            Decibels.FromPower(median / powers[element]) >= Math.Min(lossDb, DeadLossDb) - ToleranceDb;
    }
}
