namespace MimoVae.Inference;

/// <summary>
/// The limits by which the review judges a solution. Evidence is in nats, and a mismatch is the power of the response errors
/// over that of the response.
/// </summary>
internal static class ReviewThresholds
{
    /// <summary>A response error with this evidence gets a capture a second look. Noise reaches it for 1 user in 2,000.</summary>
    public const double SuspectedMismatchEvidence = 5.5;

    /// <summary>On that second look this evidence confirms the response error, which noise reaches in about 1 capture in 100.</summary>
    public const double ConfirmedMismatchEvidence = 3;

    /// <summary>Up to this mismatch, −15 dB, more sources than were asked for can be told apart and modelled.</summary>
    public const double CleanMismatch = 0.03;

    /// <summary>A mismatch up to −8 dB is common in real arrays, and so is a likelier explanation than several coherent users.</summary>
    public const double PlausibleMismatch = 0.15;

    /// <summary>
    /// Spare users fit a response error down to the noise by luck, with a probability of about (noise/misfit)ⁿ on n untested
    /// values. At this many nats, 1 in 400, they are believed to be real.
    /// </summary>
    public const double ExtraUsersEvidence = 6;

    /// <summary>A signature with a mismatch above −5 dB may well be several coherent sources, even if no two of them were found.</summary>
    public const double SuspiciousMismatch = 0.3;

    /// <summary>With a mismatch above −3 dB, a sidelobe fits about as well as the true direction.</summary>
    public const double HopelessMismatch = 0.5;

    /// <summary>A user that pulls this hard at the sector's edge lies three standard errors beyond it.</summary>
    public const double OutwardPull = 4.5;

    /// <summary>A source this many standard errors beyond the sector's edge is outside, and a nearer one is a user on the edge.</summary>
    public const double ErrorsBeyondEdge = 3;

    /// <summary>The same in direction cosines, for standard errors that are near single precision's rounding.</summary>
    public const double LeastBeyondEdge = 1e-5;

    /// <summary>Direction cosines longer than this are more than an error of 10% in the spacing can explain.</summary>
    public const double LongestPossible = 1.1;

    /// <summary>Where there are more sources than users, two within this many beams count as one.</summary>
    public const double TwinInBeams = 0.05;

    /// <summary>A constant source within this many beams of broadside is taken for a DC offset.</summary>
    public const double BroadsideInBeams = 0.5;

    /// <summary>A source that is left over rivals the users if it has this share of the weakest one's power.</summary>
    public const double RivalPowerShare = 0.1;

    /// <summary>A fit that leaves fewer complex dimensions than this cannot show a response error reliably.</summary>
    public const double FewestTestDimensions = 3;

    /// <summary>Coloured noise can be told from one more faint source only in this many dimensions.</summary>
    public const int FewestDimensionsForColour = 8;

    /// <summary>Even noise that is worth a single snapshot rarely makes a beam this strong.</summary>
    public const double MostNoiseStrength = 12;

    /// <summary>An element is faulty if its residual has this many times the mean power, which is 6 dB. Less is uneven noise.</summary>
    public const double FaultyElementPower = 4;

    /// <summary>Noise with less than this share of a capture's power may be mostly the <see cref="Rounding.NoiseFloor"/>.</summary>
    public const double NearNoiseFloor = 10 * Rounding.NoiseFloor;

    /// <summary>A capture is clear if the noise has less than this share of its power, −30 dB.</summary>
    public const double ClearNoiseShare = 1e-3;

    /// <summary>
    /// In a clear capture, a component needs double precision below this share of the power, −35 dB. So does a user below this
    /// share of the strongest one's.
    /// </summary>
    public const double WideRange = 3e-4;
}
