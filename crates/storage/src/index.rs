//! `snapshots.xdmf`, which shows the snapshots to ParaView and VisIt as one series.

use std::io::{self, Write};

use imhd_domain::Grid;

use crate::error::Result;
use crate::folder::{Folder, INDEX, SNAPSHOTS};
use crate::{InputFile, disk};

pub struct Index {
    folder: Folder,
    grid: Grid,
    entries: Vec<Entry>,
    is_written: bool,
}

struct Entry {
    number: u64,
    time: f64,
    fields: Vec<&'static str>,
}

impl Index {
    /// Lists the snapshots that are there, each with those of `fields` that it has.
    pub fn open(folder: &Folder, grid: Grid, fields: &[&'static str]) -> Result<Self> {
        let entry = |number| {
            let file = InputFile::open(&folder.file(&SNAPSHOTS.name(number))).ok()?;
            let fields = fields.iter().copied().filter(|name| file.shape(name).is_some()).collect();
            Some(Entry { number, time: *file.numbers("time")?.first()?, fields })
        };
        let entries = SNAPSHOTS.numbers(folder)?.into_iter().filter_map(entry).collect();
        Ok(Self { folder: folder.clone(), grid, entries, is_written: false })
    }

    pub fn push(&mut self, number: u64, time: f64, fields: Vec<&'static str>) {
        self.entries.push(Entry { number, time, fields });
        self.is_written = false;
    }

    /// Writes the file, unless it is up to date.
    pub fn flush(&mut self) -> Result<()> {
        if !self.is_written {
            disk::replace(&self.folder.file(INDEX), |file| self.write(file))?;
            self.is_written = true;
        }
        Ok(())
    }

    /// The mesh is three-dimensional and one point thick, in the order z, y, x: the readers disagree
    /// on the plane in which a two-dimensional one lies.
    fn write(&self, file: &mut impl Write) -> io::Result<()> {
        let Grid { nx, ny, x0, y0, hx, hy } = self.grid;
        let numbers = r#"NumberType="Float" Precision="8""#;
        writeln!(
            file,
            r#"<?xml version="1.0"?>
<Xdmf Version="2.0">
<Domain>
<Grid Name="snapshots" GridType="Collection" CollectionType="Temporal">"#
        )?;
        for Entry { number, time, fields } in &self.entries {
            let snapshot = SNAPSHOTS.name(*number);
            writeln!(
                file,
                r#"<Grid Name="{number:06}" GridType="Uniform">
  <Time Value="{time:?}"/>
  <Topology TopologyType="3DCoRectMesh" Dimensions="1 {ny} {nx}"/>
  <Geometry GeometryType="ORIGIN_DXDYDZ">
    <DataItem Format="XML" {numbers} Dimensions="3">0 {y0:?} {x0:?}</DataItem>
    <DataItem Format="XML" {numbers} Dimensions="3">1 {hy:?} {hx:?}</DataItem>
  </Geometry>"#
            )?;
            for name in fields {
                writeln!(
                    file,
                    r#"  <Attribute Name="{name}" AttributeType="Scalar" Center="Node">
    <DataItem Format="HDF" {numbers} Dimensions="1 {ny} {nx}">{snapshot}:/{name}</DataItem>
  </Attribute>"#
                )?;
            }
            writeln!(file, "</Grid>")?;
        }
        writeln!(file, "</Grid>\n</Domain>\n</Xdmf>")
    }
}
