//! `snapshots.xdmf`, which shows the snapshots to ParaView and VisIt as one series.

use std::io::{self, Write};

use imhd_domain::Grid;
use imhd_format::{FIELD_NAMES, Hdf5File, INDEX, SNAPSHOTS};

use crate::disk;
use crate::error::Result;
use crate::folder::Folder;

const NUMBERS: &str = r#"NumberType="Float" Precision="8""#;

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
    /// Lists the snapshots that are there, each with the fields that it has.
    pub fn open(folder: &Folder, grid: &Grid) -> Result<Self> {
        let entry = |number| {
            let file = Hdf5File::open(&folder.file(&SNAPSHOTS.name(number))).ok()?;
            let fields = FIELD_NAMES.into_iter().filter(|name| file.shape(name).is_some());
            Some(Entry { number, time: file.time()?, fields: fields.collect() })
        };
        let entries = folder.numbers(&SNAPSHOTS)?.into_iter().filter_map(entry).collect();
        Ok(Self { folder: folder.clone(), grid: grid.clone(), entries, is_written: false })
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

    fn write(&self, file: &mut impl Write) -> io::Result<()> {
        let Grid { nx, ny, .. } = self.grid;
        writeln!(
            file,
            r#"<?xml version="1.0"?>
<Xdmf Version="2.0">
<Domain>
<Grid Name="snapshots" GridType="Collection" CollectionType="Temporal">"#
        )?;
        for Entry { number, time, fields } in &self.entries {
            let snapshot = SNAPSHOTS.name(*number);
            writeln!(file, r#"<Grid Name="{number:06}" GridType="Uniform">"#)?;
            writeln!(file, r#"  <Time Value="{time:?}"/>"#)?;
            self.write_mesh(file, &snapshot)?;
            for name in fields {
                writeln!(
                    file,
                    r#"  <Attribute Name="{name}" AttributeType="Scalar" Center="Node">
    <DataItem Format="HDF" {NUMBERS} Dimensions="1 {ny} {nx}">{snapshot}:/{name}</DataItem>
  </Attribute>"#
                )?;
            }
            writeln!(file, "</Grid>")?;
        }
        writeln!(file, "</Grid>\n</Domain>\n</Xdmf>")
    }

    /// The readers disagree on the plane in which a two-dimensional mesh lies, and on the order of
    /// an origin and a spacing. So the mesh is one point thick, and lists its coordinates.
    fn write_mesh(&self, file: &mut impl Write, snapshot: &str) -> io::Result<()> {
        let Grid { nx, ny, .. } = self.grid;
        writeln!(
            file,
            r#"  <Topology TopologyType="3DRectMesh" Dimensions="1 {ny} {nx}"/>
  <Geometry GeometryType="VXVYVZ">
    <DataItem Format="HDF" {NUMBERS} Dimensions="{nx}">{snapshot}:/x</DataItem>
    <DataItem Format="HDF" {NUMBERS} Dimensions="{ny}">{snapshot}:/y</DataItem>
    <DataItem Format="XML" {NUMBERS} Dimensions="1">0</DataItem>
  </Geometry>"#
        )
    }
}
