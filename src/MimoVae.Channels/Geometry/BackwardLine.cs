namespace MimoVae.Channels;

/// <summary>A uniform line whose elements are listed along −x. It has no <see cref="AntennaArray.UniformSpacing"/>.</summary>
internal static class BackwardLine
{
    /// <summary>The mirror image of such a line, which runs along +x, with its calibration; null for any other array.</summary>
    public static AntennaArray? MirrorOf(AntennaArray array)
    {
        if (array.IsPlanar || array.HasDepth || array.Antennas != array.PlaneWave)
        {
            return null;
        }

        AntennaArray mirrored = AntennaArray.Linear(array.Positions.Select(position => -position.X));
        return mirrored.UniformSpacing is null ? null : mirrored.WithCalibration(array.Calibration);
    }
}
