namespace MimoVae.Ofdm;

/// <summary>The estimated channel of one capture.</summary>
public sealed class OfdmEstimate
{
    internal OfdmEstimate(OfdmCapture channel, double[] subcarrierErrors, OfdmSummary summary)
    {
        Channel = channel;
        SubcarrierErrors = subcarrierErrors.AsReadOnly();
        Summary = summary;
    }

    /// <summary>The channel on every subcarrier, pilot or not, with the capture's shape and scale.</summary>
    public OfdmCapture Channel { get; }

    /// <summary>
    /// The expected squared error of one sample on each subcarrier. It grows with the distance from the pilots.
    /// </summary>
    public IReadOnlyList<double> SubcarrierErrors { get; }

    /// <summary>The noise, the mean error, and the reasons to doubt the estimate.</summary>
    public OfdmSummary Summary { get; }

    /// <summary>The summary's reasons for doubt, in sentences that name the cause and the fix.</summary>
    public IEnumerable<string> Warnings
    {
        get
        {
            if (Summary.SuspectSubcarrier is { } subcarrier)
            {
                yield return OfdmSummary.DescribeJunk(subcarrier);
            }

            if (Summary.DelaysMayAlias)
            {
                yield return OfdmSummary.DescribeAliasing(Channel.Grid);
            }
        }
    }
}
